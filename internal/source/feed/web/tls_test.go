package web

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

func get(t *testing.T, address string, source nugetconfig.Source) (string, error) {
	t.Helper()
	source.Location = nugetconfig.NewLocation(address)
	client, err := New(&source, Options{Policy: Policy{Tries: 1, Timeout: time.Minute}})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	var text strings.Builder
	err = client.Get(t.Context(), Request{Address: address, Limit: 1 << 20}, func(body io.Reader) error {
		_, err := io.Copy(&text, body)
		return err
	})
	return text.String(), err
}

func selfSigned(t *testing.T, commonName string, validFor time.Duration, hosts ...string) tls.Certificate {
	t.Helper()
	key, keyErr := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: commonName}, DNSNames: hosts, NotAfter: time.Now().Add(validFor)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	leaf, parseErr := x509.ParseCertificate(der)
	if err = errors.Join(keyErr, err, parseErr); err != nil {
		t.Fatal(err)
	}
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}
}

func TestEachFaultOfACertificateGetsItsOwnAdvice(t *testing.T) {
	for advice, certificate := range map[string]tls.Certificate{
		"with 127.0.0.1 as a subject alternative name": selfSigned(t, "127.0.0.1", time.Hour),
		"is for another host":                          selfSigned(t, "feed", time.Hour, "feed.example"),
		"have it renewed":                              selfSigned(t, "feed", -time.Hour),
	} {
		// The verifiers of Windows and macOS may find the unknown issuer first.
		_, err := certificate.Leaf.Verify(x509.VerifyOptions{DNSName: "127.0.0.1", Roots: x509.NewCertPool()})
		if err = networkError(&tls.CertificateVerificationError{Err: err}); !strings.Contains(err.Error(), advice) {
			t.Errorf("got %v, want %q", err, advice)
		}
	}
}

func TestAServerThatRequiresHTTP1(t *testing.T) {
	var refused atomic.Bool
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.Proto) }))
	server.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){"h2": func(_ *http.Server, c *tls.Conn, _ http.Handler) {
		const preface, headers, settings, reset, http11Required = 24, 1, 4, 3, 13
		_, _ = c.Write([]byte{0, 0, 0, settings, 0, 0, 0, 0, 0})
		_, err := io.CopyN(io.Discard, c, preface)
		for frame := make([]byte, 9); err == nil; {
			if _, err = io.ReadFull(c, frame); err == nil && frame[3] == headers {
				refused.Store(true)
				_, _ = c.Write([]byte{0, 0, 4, reset, 0, 0, 0, 0, frame[8], 0, 0, 0, http11Required})
			}
			_, _ = io.CopyN(io.Discard, c, int64(frame[1])<<8|int64(frame[2]))
		}
	}}
	server.StartTLS()
	defer server.Close()
	if got, err := get(t, server.URL, nugetconfig.Source{SkipTLSValidation: true}); got != "HTTP/1.1" || !refused.Load() {
		t.Errorf("got %q, %v; HTTP/2 was tried: %v", got, err, refused.Load())
	}
}

// Go's server cannot renegotiate. That of OpenSSL does when R is typed, and sends the client whatever else is.
func TestAClientCertificateThatIsAskedForByRenegotiation(t *testing.T) {
	if version, _ := exec.Command("openssl", "version").Output(); !strings.HasPrefix(string(version), "OpenSSL 3") {
		t.Skip("it needs OpenSSL 3")
	}
	identity := selfSigned(t, "the-build-agent", time.Hour)
	key, keyErr := x509.MarshalPKCS8PrivateKey(identity.PrivateKey)
	pfx, pfxErr := pkcs12.Modern.Encode(identity.PrivateKey, identity.Leaf, nil, "")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: identity.Leaf.Raw})...)
	pemPath, pfxPath := filepath.Join(t.TempDir(), "server.pem"), filepath.Join(t.TempDir(), "client.pfx")
	server := exec.Command("openssl", "s_server", "-accept", "127.0.0.1:0", "-tls1_2", "-state", "-cert", pemPath, "-verifyCAfile", pemPath, "-no_resumption_on_reneg")
	input, inputErr := server.StdinPipe()
	output, pipeErr := server.StdoutPipe()
	server.Stderr = server.Stdout
	if err := errors.Join(keyErr, pfxErr, inputErr, pipeErr, os.WriteFile(pemPath, both, 0o600), os.WriteFile(pfxPath, pfx, 0o600), server.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = server.Process.Kill(), server.Wait() }()
	lines := bufio.NewScanner(output)
	await := func(text string) string {
		for lines.Scan() && !strings.Contains(lines.Text(), text) {
		}
		return lines.Text()
	}
	address := "https://" + strings.TrimPrefix(await("ACCEPT "), "ACCEPT ")
	go func() {
		await("GET / ")
		_, _ = io.WriteString(input, "R\n")
		name := await("the-build-agent")
		await("write finished")
		_, _ = io.WriteString(input, "HTTP/1.1 200 OK\r\nContent-Length: "+strconv.Itoa(len(name))+"\r\n\r\n"+name)
	}()
	got, err := get(t, address, nugetconfig.Source{SkipTLSValidation: true, Certificate: &nugetconfig.Certificate{Path: pfxPath}})
	if !strings.Contains(got, "the-build-agent") {
		t.Errorf("got %q, %v; want the name in the client's certificate", got, err)
	}
}

// eitherScheme gives TLS to the connections that start with a handshake.
type eitherScheme struct {
	net.Listener
	security *tls.Config
}

type peeked struct {
	net.Conn
	in *bufio.Reader
}

func (p peeked) Read(b []byte) (int, error) { return p.in.Read(b) }

func (l eitherScheme) Accept() (net.Conn, error) {
	raw, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := peeked{raw, bufio.NewReader(raw)}
	if first, _ := c.in.Peek(1); string(first) == "\x16" {
		return tls.Server(c, l.security), nil
	}
	return c, nil
}

func TestCredentialsFollowFromHTTPToHTTPS(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, _, ok := r.BasicAuth(); r.TLS == nil {
			http.Redirect(w, r, "https://"+r.Host, http.StatusMovedPermanently)
		} else if ok {
			_, _ = io.WriteString(w, user)
		} else {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Listener = eitherScheme{server.Listener, &tls.Config{Certificates: []tls.Certificate{selfSigned(t, "feed", time.Hour)}}}
	server.Start()
	defer server.Close()
	credentials := &nugetconfig.Credentials{Username: nugetconfig.NewSecret("me")}
	if got, err := get(t, server.URL, nugetconfig.Source{SkipTLSValidation: true, Credentials: credentials}); got != "me" {
		t.Errorf("got %q, %v", got, err)
	}
	for pair, want := range map[string]bool{
		"http://a.example https://A.example": true, "http://a.example:80 https://a.example:443": true,
		"https://a.example http://a.example": false, "http://a.example https://a.example:8443": false, "http://a.example https://b.example": false,
	} {
		from, _ := url.Parse(strings.Fields(pair)[0])
		if to, _ := url.Parse(strings.Fields(pair)[1]); staysAt(from, to) != want {
			t.Errorf("%s: want %v", pair, want)
		}
	}
}

func TestBrokenRepliesAreNotWordedByGo(t *testing.T) {
	for cause, want := range map[error]string{
		gzip.ErrHeader:                             "the reply is not compressed as its Content-Encoding says",
		flate.CorruptInputError(1):                 "the reply is not compressed as its Content-Encoding says",
		errors.New("invalid byte in chunk length"): "the reply is not valid HTTP",
		&net.AddrError{Err: "invalid port"}:        "its address has no valid host or port",
	} {
		if got := networkError(cause).Error(); got != want {
			t.Errorf("%v became %q", cause, got)
		}
	}
}
