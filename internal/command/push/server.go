package push

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// server is an address at which a V3 or V2 feed takes files.
type server struct {
	options   *Options
	publisher *feed.Publisher
	address   string
	apiKey    string
}

func (s *server) String() string { return nugetconfig.NewLocation(s.address).String() }

func (s *server) push(ctx context.Context, u *upload) error {
	file, err := u.open()
	if err != nil {
		return err
	}
	defer file.Close()
	answerLost, err := s.publisher.Push(ctx, feed.Upload{
		Address: s.address, APIKey: nugetconfig.NewSecret(s.apiKey), Timeout: cmp.Or(s.options.Timeout, defaultTimeout),
		File: progressReader{file, u.moved}, Size: u.info.Size(),
	})
	if err != nil && answerLost && ctx.Err() == nil {
		err = s.afterLostAnswer(ctx, u, err)
	}
	switch {
	case errors.Is(err, feed.ErrConflict):
		return fmt.Errorf("%w: %w", errDuplicate, err)
	case errors.Is(err, feed.ErrRefused) && s.apiKey == "" && u.isSymbols:
		return fmt.Errorf("%w. No API key was given: if the feed needs one, use --symbol-api-key or NUGET_SYMBOL_API_KEY", err)
	case errors.Is(err, feed.ErrRefused) && s.apiKey == "":
		return fmt.Errorf("%w. No API key was given: if the feed needs one, use --api-key or NUGET_API_KEY", err)
	case errors.Is(err, feed.ErrRefused):
		return fmt.Errorf("%w. Check that the API key has not expired, and may push %s", err, u.ID)
	}
	return err
}

// afterLostAnswer finds out whether a try that got no answer has stored the file. The later tries then fail:
// most feeds answer 409, but some 400 or 403.
func (s *server) afterLostAnswer(ctx context.Context, u *upload, failure error) error {
	if !u.isSymbols {
		if same, err := s.publisher.Feed.Serves(ctx, u.ID, u.manifest.Version, u.Path); err == nil && same {
			return nil
		} else if err == nil || ctx.Err() != nil {
			return failure
		}
	}
	if !errors.Is(failure, feed.ErrConflict) {
		return fmt.Errorf("%w. The file was sent whole, so it may have arrived", failure)
	}
	// nuget.org serves a package only minutes after it has taken it, and no feed serves symbol packages.
	s.options.warnf("The answer to the push of %s was lost, and now the feed has that version. "+
		"It counts as pushed, though the feed does not serve a copy to compare.", u.name())
	return nil
}

func (s *server) hasOther(ctx context.Context, u *upload) bool {
	same, err := s.publisher.Feed.Serves(ctx, u.ID, u.manifest.Version, u.Path)
	return err == nil && !same
}

type progressReader struct {
	file  io.ReaderAt
	moved func(position int64)
}

func (r progressReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.file.ReadAt(p, offset)
	r.moved(offset + int64(n))
	return n, err
}
