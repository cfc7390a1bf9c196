package nupkg

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/zip"
	"golang.org/x/sync/errgroup"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

const (
	// FileMode is that of unpacked files. As in NuGet the owner may run them, because packages carry tools but no modes.
	FileMode = 0o766
	// workerShare is the compressed size that is worth a goroutine.
	workerShare = 256 << 10
)

// extracting bounds the entries that are under way in all archives, and so the memory for them.
var extracting = make(chan struct{}, 2*runtime.GOMAXPROCS(0))

// Extract unpacks entries into a folder that exists. A file that is already there is left alone.
func (a *Archive) Extract(ctx context.Context, folder string, entries []Entry) error {
	made, now := map[string]bool{".": true}, time.Now()
	var files []Entry
	var size uint64
	for _, e := range entries {
		parent := e.Name
		if !e.IsDir {
			parent, files, size = path.Dir(e.Name), append(files, e), size+e.file.CompressedSize64
		}
		if err := errors.Join(ctx.Err(), makeFolder(folder, parent, made)); err != nil {
			return err
		}
	}
	workers := uint64(1)
	// Where letter case does not count, the order of writing decides between two names.
	if size >= workerShare && CaseTwins(entries) == nil {
		workers = min(1+size/workerShare, uint64(runtime.GOMAXPROCS(0)))
		// The largest starts first, so that no core is left to finish it alone.
		slices.SortStableFunc(files, func(a, b Entry) int { return cmp.Compare(b.file.CompressedSize64, a.file.CompressedSize64) })
	}
	queue := make(chan Entry, len(files))
	for _, e := range files {
		queue <- e
	}
	close(queue)
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error {
			for e := range queue {
				if err := extractInTurn(ctx, filepath.Join(folder, e.Name), e, now); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func extractInTurn(ctx context.Context, target string, e Entry, now time.Time) error {
	extracting <- struct{}{}
	defer func() { <-extracting }()
	if err := ctx.Err(); err != nil {
		return err
	}
	return extractFile(target, e, now)
}

// Verify reads every file of the archive, and fails if one does not have its declared size and checksum.
func (a *Archive) Verify(ctx context.Context) error {
	for _, e := range a.Entries {
		if e.IsDir {
			continue
		}
		if err := errors.Join(ctx.Err(), e.writeTo(io.Discard)); err != nil {
			return err
		}
	}
	return nil
}

// CaseTwins returns the first two files whose names differ only by letter case, or nil.
func CaseTwins(entries []Entry) []string {
	names := make(map[string]string, len(entries))
	for _, e := range entries {
		lower := strings.ToLower(e.Name)
		if first, seen := names[lower]; seen && !e.IsDir {
			return []string{first, e.Name}
		}
		names[lower] = e.Name
	}
	return nil
}

// TwinsNotice tells of CaseTwins. It is no warning, because it comes only at the first install and must not fail that build alone.
func TwinsNotice(manifest *nuspec.Package, twins []string) *diag.Diagnostic {
	return diag.Infof(diag.Position{}, "%s %s has both %q and %q. A file system that ignores letter case, as on Windows and macOS, keeps only the first.",
		manifest.ID, manifest.Version, twins[0], twins[1])
}

func makeFolder(root, name string, made map[string]bool) error {
	if made[name] {
		return nil
	}
	if err := makeFolder(root, path.Dir(name), made); err != nil {
		return err
	}
	made[name] = true
	if err := os.Mkdir(filepath.Join(root, name), 0o777); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func extractFile(target string, e Entry, now time.Time) error {
	out, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL|filestat.NoPolling, FileMode)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	if e.zipping {
		err = rezip(out, e)
	} else {
		err = e.writeTo(out)
	}
	if err = errors.Join(err, out.Close()); err != nil {
		_ = os.Remove(target)
		return err
	}
	if date := e.date(); date.Before(now) {
		_ = os.Chtimes(target, time.Time{}, date) // Some mounts refuse, and the content is what counts.
	}
	return nil
}

func rezip(out io.Writer, e Entry) error {
	archive := zip.NewWriter(out)
	inner, err := archive.Create(strings.TrimSuffix(path.Base(e.Name), ".zip"))
	if err == nil {
		err = e.writeTo(inner)
	}
	return errors.Join(err, archive.Close())
}

// CopyTo writes the archive itself to a new file. With link, it may share the original's storage.
func (a *Archive) CopyTo(target string, mode fs.FileMode, link bool) error {
	if link && a.linkTo(target) {
		return nil
	}
	out, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL|filestat.NoPolling, mode)
	if err != nil {
		return err
	}
	if a.size <= smallArchive {
		err = a.copyRange(out, 0, a.size)
	} else {
		// Reading from the file itself lets the kernel copy. Only this moves its position.
		if _, err = a.file.Seek(0, io.SeekStart); err == nil {
			_, err = io.CopyN(out, a.file, a.size)
		}
	}
	return errors.Join(err, out.Close())
}

// linkTo makes sure that the link is to the file that was vetted, since another process may have replaced it.
func (a *Archive) linkTo(target string) bool {
	if os.Link(a.path, target) != nil {
		return false
	}
	opened, err := a.file.Stat()
	if linked, linkErr := os.Stat(target); err == nil && linkErr == nil && os.SameFile(opened, linked) {
		return true
	}
	_ = os.Remove(target)
	return false
}

func (a *Archive) copyRange(out io.Writer, from, to int64) error {
	n, err := copyBuffered(out, io.NewSectionReader(a.content, from, to-from))
	if err == nil && n != to-from {
		err = io.ErrUnexpectedEOF
	}
	return err
}
