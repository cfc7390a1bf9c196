package web

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"
)

// body is a reply that is given up when it stalls or grows past its limit.
type body struct {
	content  io.ReadCloser
	declared int64
	ctx      context.Context
	cancel   context.CancelCauseFunc
	watchdog *time.Timer
	timeout  time.Duration

	limit, read int64
	failure     error
	observed    *observed
}

func (b *body) Read(p []byte) (int, error) {
	b.watchdog.Reset(b.timeout)
	n, err := b.content.Read(p)
	if b.read += int64(n); max(b.read, b.declared) > b.limit {
		b.failure = Errorf(ErrInvalid, "the reply is larger than the limit of %d MiB", b.limit>>20)
		return 0, b.failure
	}
	if b.observed.advanced(b.read); err != nil && !errors.Is(err, io.EOF) {
		b.failure = b.explain(err)
	}
	return n, err
}

func (b *body) handTo(consume func(io.Reader) error) error {
	defer b.close()
	err := consume(b)
	switch _, worded := errors.AsType[*failure](err); {
	case b.failure != nil:
		return b.failure
	case err == nil || worded:
		return err
	}
	return transient(Errorf(ErrInvalid, "%w", err))
}

// decoded undoes a Content-Encoding such as "gzip, aws-chunked", which buckets on S3 send. net/http knows only "gzip" alone.
func decoded(response *http.Response) io.ReadCloser {
	if !strings.Contains(strings.ToLower(strings.Join(response.Header.Values("Content-Encoding"), ",")), "gzip") {
		return response.Body
	}
	return &gzipBody{ReadCloser: response.Body}
}

// gzipBody starts at the first Read, so that a stalled header counts as a stalled body.
type gzipBody struct {
	io.ReadCloser
	plain *gzip.Reader
}

func (g *gzipBody) Read(p []byte) (n int, err error) {
	if g.plain == nil {
		if g.plain, err = gzip.NewReader(g.ReadCloser); err != nil {
			return 0, err
		}
	}
	return g.plain.Read(p)
}

// discard reads a little of a body that is not wanted, so that its connection can be used again.
func (b *body) discard() {
	b.watchdog.Reset(min(b.timeout, time.Second))
	_, _ = io.CopyN(io.Discard, b.content, 64<<10)
	b.close()
}

func (b *body) close() {
	b.watchdog.Stop()
	if b.content != nil {
		_ = b.content.Close()
	}
	b.cancel(nil)
	b.observed.ended(b.failure)
}

func (b *body) explain(err error) error {
	if b.ctx.Err() != nil {
		return context.Cause(b.ctx)
	}
	return networkError(err)
}
