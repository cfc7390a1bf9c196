package feed

import (
	"bytes"
	"context"
	"errors"
	"io"
	"mime/multipart"
	"net/url"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// ErrConflict is a server's answer that it has the version already.
var ErrConflict = web.ErrConflict

// Publisher pushes to a source on a server. Its errors continue a sentence.
type Publisher struct {
	// Packages and Symbols are the addresses that take .nupkg and .snupkg files. Symbols may be empty.
	Packages, Symbols string
	Feed              *Feed

	remote *remote
}

// Publisher finds where a source on a server takes packages. As in NuGet, only a V3 source is asked.
// Any other takes them at its own address, or at /api/v2/package if that has no path and noServiceEndpoint is false.
func (f *Feed) Publisher(ctx context.Context, noServiceEndpoint bool) (*Publisher, error) {
	home, err := web.Address(f.Source)
	if err != nil {
		return nil, err
	}
	home.User = nil
	r := f.backend.(*remote)
	p := &Publisher{Packages: home.String(), Feed: f, remote: r}
	if ordinal.HasSuffixFold(home.Path, ".json") || f.Source.ProtocolVersion >= 3 {
		s, err := r.service(ctx)
		switch {
		case err != nil:
			return nil, err
		case s.odata == nil && s.publish == "":
			return nil, web.Errorf(ErrInvalid, "it takes no packages: its service index offers no PackagePublish")
		case s.odata == nil:
			p.Packages, p.Symbols = s.publish, s.symbolPublish
		}
	}
	p.Packages, p.Symbols = pushAddress(p.Packages, noServiceEndpoint), pushAddress(p.Symbols, noServiceEndpoint)
	return p, nil
}

func pushAddress(base string, noServiceEndpoint bool) string {
	address, err := url.Parse(base)
	switch {
	case err != nil || base == "":
		return base
	case strings.Trim(address.Path, "/") == "" && !noServiceEndpoint:
		return address.JoinPath("api/v2/package/").String()
	}
	return address.JoinPath("/").String()
}

// Upload is one file to push.
type Upload struct {
	Address string // one of the Publisher's
	APIKey  nugetconfig.Secret
	File    io.ReaderAt // is read from its start for each try
	Size    int64
	Timeout time.Duration // how long nothing may move
}

// Push streams a file to the server. If it fails, answerLost says that the server may have stored it all the same.
func (p *Publisher) Push(ctx context.Context, u Upload) (answerLost bool, err error) {
	client, clientErr := p.remote.client()
	key, err := u.APIKey.Reveal()
	if err = errors.Join(clientErr, err); err != nil {
		return false, err
	}
	// The form is written without the file, which is streamed between its two halves. Memory does not fail.
	var form bytes.Buffer
	parts := multipart.NewWriter(&form)
	_, _ = parts.CreateFormFile("package", "package.nupkg")
	head := form.Len()
	_ = parts.Close()
	return client.Put(ctx, web.Upload{
		Address: u.Address, APIKey: key, Timeout: u.Timeout, ContentType: parts.FormDataContentType(), Size: int64(form.Len()) + u.Size,
		Content: func() io.Reader {
			return io.MultiReader(bytes.NewReader(form.Bytes()[:head]), io.NewSectionReader(u.File, 0, u.Size), bytes.NewReader(form.Bytes()[head:]))
		},
	})
}

// Serves gets a version, and reports whether it is the package at path. A signature that the feed
// has added does not count. The pool must have NoCache.
func (f *Feed) Serves(ctx context.Context, id string, v version.Version, path string) (bool, error) {
	from := f.backend
	if r, isRemote := from.(*remote); isRemote {
		// A list that was fetched earlier in the run may be from before a push.
		from = &remote{pool: r.pool, source: r.source, client: r.client}
	}
	served, err := from.archive(ctx, id, v)
	if err != nil {
		return false, err
	}
	if served.Forget != nil {
		defer served.Forget()
	}
	theirs, theirErr := nupkg.ContentHash(served.Path)
	ours, err := nupkg.ContentHash(path)
	return ours == theirs, errors.Join(theirErr, err)
}
