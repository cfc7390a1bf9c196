package web

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

const (
	// askFirstFrom is the size from which a server gets the chance to refuse an upload by its headers.
	askFirstFrom = 1 << 20
	maxReason    = 300
)

// ErrConflict is the answer 409 to an upload.
var ErrConflict = errors.New("conflict")

// Upload says what to put.
type Upload struct {
	Address     string
	APIKey      string // may be empty; it goes only to the origin of Address
	ContentType string
	Size        int64
	Content     func() io.Reader // called afresh for each request
	Timeout     time.Duration    // how long nothing may move
}

// upload is the state of an Upload over its tries.
type upload struct {
	Upload
	askFirst  bool
	sentWhole atomic.Bool // in this try
}

// Put sends an upload. If it fails, answerLost says that the server may have stored it all the same.
func (c *Client) Put(ctx context.Context, what Upload) (answerLost bool, err error) {
	target, err := url.Parse(what.Address)
	if err != nil {
		return false, errBadAddress()
	}
	u := &upload{Upload: what, askFirst: what.Size >= askFirstFrom}
	err = c.withRetries(ctx, func() error {
		err := c.tryPut(ctx, target, u)
		if isTransient(err) && u.sentWhole.Swap(false) {
			answerLost = true
		}
		return err
	})
	return answerLost, err
}

func (c *Client) tryPut(ctx context.Context, target *url.URL, u *upload) error {
	response, body, err := c.follow(ctx, target, Request{Limit: 1 << 30, upload: u}) //nolint:bodyclose // discard closes it.
	if err != nil {
		return err
	}
	body.timeout = time.Second // The status has come, and the rest only explains it.
	start, _ := io.ReadAll(io.LimitReader(body, 8<<10))
	body.discard()
	status := response.StatusCode
	answer := "the answer was " + statusText(status) + c.reason(response, start, u.APIKey)
	switch {
	case (status == http.StatusOK || status == http.StatusNonAuthoritativeInfo) && IsWebPage(start):
		return transient(Errorf(ErrInvalid, "%w", ErrWebPage))
	case status/100 == 2:
		return nil
	case status == http.StatusExpectationFailed && u.askFirst:
		u.askFirst = false
		return c.tryPut(ctx, target, u)
	case status == http.StatusConflict:
		return Errorf(ErrConflict, "%s", answer)
	case status == http.StatusForbidden:
		return Errorf(ErrRefused, "%s", answer)
	case status == http.StatusProxyAuthRequired:
		return errProxySignIn()
	case status == http.StatusTooManyRequests:
		u.sentWhole.Store(false)
	}
	return answerError(response, answer)
}

// reason quotes why a server has refused a package, which the user has no other way to learn.
// nuget.org says it in the status line, and other feeds in the body.
func (c *Client) reason(response *http.Response, body []byte, apiKey string) string {
	text := strings.TrimSpace(strings.TrimPrefix(response.Status, strconv.Itoa(response.StatusCode)))
	if text == "" || strings.EqualFold(text, http.StatusText(response.StatusCode)) {
		if text = string(body); IsWebPage(body) {
			return ""
		}
	}
	runes := []rune(strings.Join(strings.Fields(c.hideSecrets(text, apiKey)), " "))
	if len(runes) == 0 {
		return ""
	} else if len(runes) > maxReason {
		runes = append(runes[:maxReason], []rune("...")...)
	}
	return " (" + string(runes) + ")"
}

// fill makes a request the upload. moved is called whenever more of it is sent.
func (u *upload) fill(request *http.Request, moved func()) {
	u.sentWhole.Store(false)
	request.Method, request.ContentLength = http.MethodPut, u.Size
	request.Body = io.NopCloser(&uploadReader{upload: u, content: u.Content(), moved: moved})
	request.Header.Set("Content-Type", u.ContentType)
	if u.APIKey != "" {
		request.Header["X-NuGet-ApiKey"] = []string{u.APIKey}
	}
	if u.askFirst {
		request.Header.Set("Expect", "100-continue")
	}
}

// checkRedirect keeps the key and the package at the origin that they were meant for.
func checkRedirect(status int, from, to *url.URL) error {
	switch {
	case status == http.StatusSeeOther:
		return Errorf(ErrInvalid, "the answer was %s, which does not say that the package was stored", statusText(status))
	case !staysAt(from, to):
		return Errorf(ErrInvalid, "it redirects to %s, and neither the API key nor the package follows to another origin; "+
			"if that is the feed, push to its address", origin(to))
	}
	return nil
}

type uploadReader struct {
	upload  *upload
	content io.Reader
	moved   func()
	read    int64
}

func (r *uploadReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	r.moved()
	if r.read += int64(n); n > 0 && r.read == r.upload.Size {
		r.upload.sentWhole.Store(true)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = Final(err)
	}
	return n, err
}
