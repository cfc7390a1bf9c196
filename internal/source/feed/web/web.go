// Package web makes the requests of one source: bounded, retried, timed out and signed in.
//
// Credentials are sent once the source asks for them, only to its own origin and those that the user has named,
// and never after a redirect that left them. No error names a URL's user, password or query.
package web

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

const (
	defaultRequests = 64 // as nuget.exe; fewer would add round trips to the widest level of a graph
	maxRedirects    = 20
	dialTimeout     = 30 * time.Second
)

// Options are shared by the clients of a run.
type Options struct {
	Policy Policy
	// Serial allows one request at a time.
	Serial bool
	// Provider, which may be nil, is asked when the source's own credentials are absent or refused.
	Provider Provider
	// Retrying, which may be nil, is told before each wait for another try.
	Retrying func(cause error, wait time.Duration)
	// Warning, which may be nil, is told once of each text in the header X-NuGet-Warning.
	Warning func(text string)
	// Observe, which may be nil, is told of each change to an exchange.
	Observe func(Exchange)
	// CredentialOrigins is the value of OriginsVariable.
	CredentialOrigins string
}

// Client is safe for concurrent use.
type Client struct {
	source    *nugetconfig.Source
	home      *url.URL
	options   Options
	transport *http.Transport
	http1     *http.Transport // for uploads, since HTTP/2 has no status line in which a feed could say why it refuses one
	slots     chan struct{}
	signIn    signIn

	extraOrigins []*url.URL
	cookies      *cookiejar.Jar
	needsHTTP1   atomic.Bool
	warned       sync.Map
}

// Address returns the URL of a source, with any user and password that it has.
func Address(source *nugetconfig.Source) (*url.URL, error) {
	home, err := url.Parse(strings.TrimSpace(source.Location.Raw()))
	if err != nil || home.Host == "" || !source.Location.IsHTTP() {
		return nil, Errorf(ErrUnreachable, "its address is not a valid URL")
	}
	return home, nil
}

// New returns the client of an HTTP source.
func New(source *nugetconfig.Source, options Options) (*Client, error) {
	home, err := Address(source)
	if err != nil {
		return nil, err
	}
	requests := defaultRequests
	if options.Serial {
		requests = 1
	} else if source.MaxRequests > 0 {
		requests = source.MaxRequests
	}
	security := &tls.Config{InsecureSkipVerify: source.SkipTLSValidation, ClientSessionCache: tls.NewLRUClientSessionCache(8)}
	security.Renegotiation = tls.RenegotiateFreelyAsClient // That is how IIS asks for a client certificate.
	if err := offerCertificate(security, source.Certificate); err != nil {
		return nil, err
	}
	c := &Client{source: source, home: home, options: options, slots: make(chan struct{}, requests)}
	if c.extraOrigins, err = extraOrigins(options.CredentialOrigins, home); err != nil {
		return nil, err
	}
	c.cookies, _ = cookiejar.New(nil) // It never fails.
	c.transport = &http.Transport{
		Proxy:             c.proxy,
		DialContext:       (&net.Dialer{Timeout: dialTimeout}).DialContext,
		TLSClientConfig:   security,
		ForceAttemptHTTP2: true,
		// Without pings, each try would wait on the same dead connection.
		HTTP2:                 &http.HTTP2Config{SendPingTimeout: 20 * time.Second},
		MaxIdleConnsPerHost:   requests,
		IdleConnTimeout:       90 * time.Second,
		ReadBufferSize:        32 << 10,
		ExpectContinueTimeout: time.Second,
	}
	c.http1 = c.transport.Clone()
	c.http1.TLSClientConfig.NextProtos, c.http1.TLSNextProto, c.http1.Protocols = nil, nil, new(http.Protocols)
	c.http1.Protocols.SetHTTP1(true)
	c.signIn = signIn{source: source, home: home, provider: options.Provider}
	return c, nil
}

func (c *Client) proxy(request *http.Request) (*url.URL, error) {
	proxy, err := c.source.Proxy.For(request.URL)
	if err != nil {
		return nil, Errorf(ErrUnreachable, "%s", causeText(err))
	}
	return proxy, nil
}

// Close drops the connections that are kept alive.
func (c *Client) Close() {
	c.transport.CloseIdleConnections()
	c.http1.CloseIdleConnections()
}

// Request says what to get.
type Request struct {
	Address string
	Accept  string   // may be empty
	Limit   int64    // on the size of the reply
	Package string   // the id and version, if the reply is a package
	Mirrors *Mirrors // may be nil

	upload *upload
}

// Get hands the body of a successful reply to consume, which is called afresh for each try.
// An error from it counts as a bad reply that another try may mend, unless it is marked Final.
func (c *Client) Get(ctx context.Context, wanted Request, consume func(io.Reader) error) error {
	return c.withRetries(ctx, func() error {
		return wanted.Mirrors.try(wanted.Address, func(address string) error {
			target, err := url.Parse(strings.TrimSpace(address))
			if err != nil {
				return errBadAddress()
			}
			err = c.tryGet(ctx, target, wanted, consume)
			// The caller names the source, so only another address needs naming.
			if err != nil && ctx.Err() == nil && (target.Host != c.home.Host || target.Path != c.home.Path) {
				return fmt.Errorf("%s: %w", nugetconfig.NewLocation(target.String()), err)
			}
			return err
		})
	})
}

func (c *Client) tryGet(ctx context.Context, target *url.URL, wanted Request, consume func(io.Reader) error) error {
	response, body, err := c.follow(ctx, target, wanted) //nolint:bodyclose // handTo and discard close it.
	if err != nil {
		return err
	}
	if response.StatusCode == http.StatusOK {
		return body.handTo(consume)
	}
	body.discard()
	return answerError(response, "the answer was "+statusText(response.StatusCode))
}

// withRetries gives each try one of the client's slots.
func (c *Client) withRetries(ctx context.Context, try func() error) error {
	return c.options.Policy.retry(ctx, c.options.Retrying, func() error {
		select {
		case c.slots <- struct{}{}:
			defer func() { <-c.slots }()
			return try()
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

// follow goes through redirects and challenges to one answer. The caller closes its body.
func (c *Client) follow(ctx context.Context, target *url.URL, wanted Request) (*http.Response, *body, error) {
	var foreign *url.URL // the first address on the way that gets no credentials
	for redirects := 0; redirects <= maxRedirects; {
		if err := c.checkScheme(target); err != nil {
			return nil, nil, err
		}
		var token *string
		if foreign == nil && c.getsCredentials(target) {
			token = c.signIn.current()
		} else if foreign == nil {
			foreign = target
		}
		response, body, err := c.send(ctx, target, token, wanted)
		if err != nil || !isRedirect(response.StatusCode) && !wanted.isChallenge(response.StatusCode) {
			return response, body, err
		}
		body.discard()
		switch {
		case isRedirect(response.StatusCode):
			target, err = wanted.redirect(target, response)
			redirects++
		case foreign != nil:
			err = c.errNoCredentials(target, foreign, response.StatusCode)
		default:
			err = c.signIn.renew(ctx, token, response)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, Errorf(ErrInvalid, "it redirects more than %d times", maxRedirects)
}

// isChallenge reports whether credentials may help. As in NuGet, a 403 for a request with an API key is about that key.
func (r Request) isChallenge(status int) bool {
	return status == http.StatusUnauthorized || status == http.StatusForbidden && (r.upload == nil || r.upload.APIKey == "")
}

func (r Request) redirect(from *url.URL, response *http.Response) (*url.URL, error) {
	to, err := response.Location()
	switch {
	case err != nil:
		return nil, Errorf(ErrInvalid, "it redirects to nowhere")
	case r.upload != nil:
		return to, checkRedirect(response.StatusCode, from, to)
	}
	return to, nil
}

// checkScheme keeps a secure source from leading to plain HTTP. Whether a source may itself be plain is for the caller.
func (c *Client) checkScheme(target *url.URL) error {
	switch {
	case target.Scheme != "https" && target.Scheme != "http" || target.Host == "":
		return Errorf(ErrInvalid, "it leads to an address that is not an HTTP URL")
	case target.Scheme == "http" && c.home.Scheme == "https" && !c.source.AllowInsecure:
		return Errorf(ErrInsecure, `it leads to plain HTTP at %s; to allow that, set allowInsecureConnections="true" on the source`, target.Host)
	}
	return nil
}

func (c *Client) send(ctx context.Context, target *url.URL, token *string, wanted Request) (*http.Response, *body, error) {
	sending, cancel := context.WithCancelCause(ctx)
	transport, timeout, setting := c.transport, c.options.Policy.Timeout, timeoutVariable
	if wanted.upload != nil {
		transport, timeout, setting = c.http1, wanted.upload.Timeout, "--timeout"
	} else if c.needsHTTP1.Load() {
		transport = c.http1
	}
	b := &body{ctx: sending, cancel: cancel, timeout: timeout, limit: wanted.Limit}
	b.watchdog = time.AfterFunc(timeout, func() {
		cancel(transient(Errorf(ErrUnreachable, "nothing came for %s; %s sets how long to wait", timeout, setting)))
	})
	plain := *target
	plain.User = nil
	request := &http.Request{Method: http.MethodGet, URL: &plain, Header: http.Header{
		// Feeds look for these to tell a client from a browser, and to offer packages with SemVer 2 versions.
		"User-Agent":             {"NuGet Command Line/" + ClientVersion + " (nugettask)"},
		"X-Nuget-Client-Version": {ClientVersion},
	}}
	if wanted.Accept != "" {
		request.Header.Set("Accept", wanted.Accept)
	}
	for _, cookie := range c.cookies.Cookies(target) {
		request.AddCookie(cookie)
	}
	if token != nil {
		request.Header.Set("Authorization", *token)
	}
	if wanted.upload != nil {
		wanted.upload.fill(request, func() { b.watchdog.Reset(timeout) })
	}
	b.observed = c.observe(request, wanted.Package)
	response, err := transport.RoundTrip(request.WithContext(sending))
	if err != nil {
		defer b.close()
		b.failure = b.explain(err)
		// IIS says so where it must renegotiate. net/http does not export the error's type.
		if transport != c.http1 && strings.Contains(err.Error(), "HTTP_1_1_REQUIRED") {
			c.needsHTTP1.Store(true)
			return c.send(ctx, target, token, wanted)
		}
		return nil, nil, b.failure
	}
	b.observed.answered(response)
	c.cookies.SetCookies(target, response.Cookies())
	c.passOnWarnings(response, wanted)
	b.content, b.declared = decoded(response), response.ContentLength
	return response, b, nil
}

func (c *Client) passOnWarnings(response *http.Response, wanted Request) {
	apiKey := ""
	if wanted.upload != nil {
		apiKey = wanted.upload.APIKey
	}
	for _, text := range response.Header.Values("X-NuGet-Warning") {
		if _, told := c.warned.LoadOrStore(text, true); !told && text != "" && c.options.Warning != nil {
			c.options.Warning(c.hideSecrets(text, apiKey))
		}
	}
}

// ClientVersion is the version of NuGet whose protocols are spoken.
const ClientVersion = "7.0.0"

func isRedirect(status int) bool {
	return status >= http.StatusMultipleChoices && status <= http.StatusSeeOther ||
		status == http.StatusTemporaryRedirect || status == http.StatusPermanentRedirect
}
