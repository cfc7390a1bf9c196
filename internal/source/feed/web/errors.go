package web

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// The kinds of failure, for errors.Is.
var (
	ErrAbsent      = errors.New("absent")
	ErrUnreachable = errors.New("unreachable")
	ErrRefused     = errors.New("refused")
	ErrInvalid     = errors.New("invalid")
	ErrInsecure    = errors.New("insecure")
)

// ErrWebPage is a reply for which IsWebPage holds.
var ErrWebPage = errors.New("the reply is a web page, such as a proxy or a sign-in form sends")

// IsWebPage reports whether a reply starts as HTML does.
func IsWebPage(data []byte) bool {
	start := strings.ToLower(string(data[:min(len(data), 512)]))
	return strings.Contains(start, "<html") || strings.Contains(start, "<!doctype html")
}

func errBadAddress() error { return Errorf(ErrInvalid, "it names an address that is not a valid URL") }

// failure is an error of some kind, which another try may or may not mend.
type failure struct {
	error
	kind      error
	status    int // of the answer, if that is the cause
	transient bool
	wait      time.Duration // what the server asked for
}

func (f *failure) Is(target error) bool { return target == f.kind }
func (f *failure) Unwrap() error        { return f.error }

// Errorf returns an error that errors.Is takes for kind, and that Get does not retry.
func Errorf(kind error, format string, args ...any) error {
	return &failure{error: fmt.Errorf(format, args...), kind: kind}
}

// Final marks an error of a consumer as one that another try would not mend.
func Final(err error) error { return Errorf(ErrInvalid, "%w", err) }

// transient marks an error from Errorf as one that another try may mend.
func transient(err error) *failure {
	f, _ := errors.AsType[*failure](err)
	f.transient = true
	return f
}

func isTransient(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.transient
}

// Status returns the HTTP status that has caused an error, or 0.
func Status(err error) int {
	if f, ok := errors.AsType[*failure](err); ok {
		return f.status
	}
	return 0
}

// causeText words an error as the end of a sentence.
func causeText(err error) string {
	if problem, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return problem.Position.String() + ": " + strings.TrimSuffix(problem.Message, ".")
	}
	return diag.Words(err)
}

// statusText does not repeat the server's own words, which could be anything.
func statusText(status int) string {
	return strings.TrimSpace(strconv.Itoa(status) + " " + http.StatusText(status))
}

// answerError gives the text the kind that the status has.
func answerError(response *http.Response, text string) error {
	status := response.StatusCode
	answered := func(kind error) error { return &failure{error: errors.New(text), kind: kind, status: status} }
	switch {
	case status == http.StatusNotFound || status == http.StatusGone || status == http.StatusNoContent:
		return answered(ErrAbsent)
	case status == http.StatusProxyAuthRequired:
		return errProxySignIn()
	case status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status >= 500:
		busy := transient(answered(ErrUnreachable))
		busy.wait = retryAfter(response.Header.Get("Retry-After"))
		return busy
	}
	return answered(ErrInvalid)
}

func errProxySignIn() error {
	return Errorf(ErrRefused, "the proxy wants a user and a password; give them in its URL, as in http://user:password@proxy:8080")
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(strings.TrimSpace(header), 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return time.Until(date)
	}
	return 0
}

func certificateError(err error) error {
	const unchecked = `or turn the check off with disableTLSCertificateValidation="true" on the source`
	reason := strings.NewReplacer("tls: failed to verify certificate: ", "", "x509: ", "").Replace(err.Error())
	if mismatch, ok := errors.AsType[x509.HostnameError](err); ok {
		if c := mismatch.Certificate; len(c.DNSNames)+len(c.IPAddresses) == 0 {
			return Errorf(ErrUnreachable, "its certificate has only a common name, which nugettask does not accept; "+
				"have it issued with %s as a subject alternative name, %s", mismatch.Host, unchecked)
		}
		return Errorf(ErrUnreachable, "its certificate is for another host (%s); use a name that the certificate has", reason)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return Errorf(ErrUnreachable, "its certificate is not valid now (%s); check this machine's clock, or have it renewed", reason)
	}
	return Errorf(ErrUnreachable, "its certificate is not trusted (%s); add its issuer to the system's certificates", reason)
}

func networkError(err error) error {
	if worded, ok := errors.AsType[*failure](err); ok {
		return worded
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return certificateError(err)
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok && lookup.IsNotFound {
		return Errorf(ErrUnreachable, "the host %s is not known", lookup.Name)
	}
	switch text := err.Error(); {
	case text == http.StatusText(http.StatusProxyAuthRequired): // All that net/http tells of a refused tunnel.
		return errProxySignIn()
	case strings.Contains(text, "failed to parse Location"), strings.Contains(text, "malformed"), strings.Contains(text, "chunk"), strings.Contains(text, "Content-Length"):
		return transient(Errorf(ErrInvalid, "the reply is not valid HTTP"))
	case strings.HasPrefix(text, "gzip: "), strings.HasPrefix(text, "flate: "), strings.HasPrefix(text, "zlib: "):
		return transient(Errorf(ErrInvalid, "the reply is not compressed as its Content-Encoding says"))
	case errors.As(err, new(*net.AddrError)):
		return Errorf(ErrUnreachable, "its address has no valid host or port")
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return transient(Errorf(ErrUnreachable, "the connection closed before the reply was complete"))
	}
	return transient(Errorf(ErrUnreachable, "%s", connectionText(err)))
}

// connectionText leaves out the names of Go's packages and of system calls.
func connectionText(err error) string {
	peer := "the server"
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "proxyconnect" {
		peer = "the proxy"
	}
	lookup, isLookup := errors.AsType[*net.DNSError](err)
	timeout, isNetwork := errors.AsType[net.Error](err)
	errno, isSystem := errors.AsType[syscall.Errno](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case isLookup:
		return "the host " + lookup.Name + " cannot be looked up; check the network and its name server"
	case isNetwork && timeout.Timeout():
		return peer + " did not answer in time"
	case isSystem:
		return peer + " cannot be reached: " + errno.Error()
	case notTLS:
		return peer + " does not speak HTTPS; check the scheme and the port"
	}
	text := err.Error()
	if _, alert, isTLS := strings.Cut(text, "tls: "); isTLS {
		return "no secure connection to " + peer + " can be made: " + alert
	}
	return "the connection to " + peer + " failed: " + strings.NewReplacer("net/http: ", "", "HTTP/1.x transport connection broken: ", "", "http2: ", "", "http: ", "").Replace(text)
}
