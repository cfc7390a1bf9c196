package push

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// openFolder never makes the folder, so that a misspelled name of a source cannot pass for a push.
func openFolder(o *Options, source *feed.Feed, trust *nugetconfig.Trust) (destination, error) {
	root := source.Source.Location.Folder()
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return nil, diag.Errorf(diag.Position{}, "", "The source %s is neither an enabled source of nuget.config, nor a URL, nor a folder that exists.", source)
	}
	if !isTree(root) {
		return &flatFolder{o, root}, nil
	}
	return &treeFolder{root, source, globalpackages.NewPool(globalpackages.Options{Env: o.Env, Log: o.Log}).Open(root, nil, trust)}, nil
}

// isTree is NuGet's rule for a push: the first package decides, and a folder without one is flat.
func isTree(root string) bool {
	has := func(entries []fs.DirEntry, suffix string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !e.IsDir() && ordinal.HasSuffixFold(e.Name(), suffix) })
	}
	ids, _ := os.ReadDir(root)
	if has(ids, packageExtension) {
		return false
	}
	for _, id := range ids {
		versions, _ := os.ReadDir(filepath.Join(root, id.Name()))
		if has(versions, packageExtension) || has(versions, ".nuspec") {
			return false
		}
		for _, v := range versions {
			if isFile(filepath.Join(root, id.Name(), v.Name(), id.Name()+".nuspec")) {
				return true
			}
		}
	}
	return false
}

// flatFolder holds Id.Version.nupkg files. As in NuGet, a push replaces one.
type flatFolder struct {
	options *Options
	root    string
}

func (f *flatFolder) String() string { return f.root }

func (f *flatFolder) hasOther(context.Context, *upload) bool { return false }

func (f *flatFolder) push(_ context.Context, u *upload) error {
	path := filepath.Join(f.root, u.ID+"."+u.manifest.Version.Legacy()+packageExtension)
	if f.options.SkipDuplicate && isFile(path) {
		f.options.warnf("%s is replaced. As in NuGet, --skip-duplicate has no effect on a flat folder.", path)
	}
	from, err := u.open()
	if err != nil {
		return err
	}
	to, err := atomicfile.Create(path, 0o666)
	if err == nil {
		defer to.Discard()
		_, err = io.Copy(to.File, from)
	}
	_ = from.Close() // It may be the file that is replaced, which Windows refuses while it is open.
	if err != nil {
		return err
	}
	return to.Commit()
}

// treeFolder has the id/version layout of `nuget add`, which is that of the global packages folder.
type treeFolder struct {
	root     string
	feed     *feed.Feed
	packages *globalpackages.Folders
}

func (t *treeFolder) String() string { return t.root }

func (t *treeFolder) hasOther(ctx context.Context, u *upload) bool {
	same, err := t.feed.Serves(ctx, u.ID, u.manifest.Version, u.Path)
	return err == nil && !same
}

func (t *treeFolder) push(ctx context.Context, u *upload) error {
	if has, _ := t.feed.Has(ctx, u.ID, u.manifest.Version); has { // Install reports a folder that cannot be read.
		return errDuplicate
	}
	_, err := t.packages.Install(ctx, u.ID, u.manifest.Version, localFile(u.Path))
	if worded, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return errors.New(strings.TrimSuffix(worded.Message, "."))
	}
	return err
}

// localFile is a source that has one package.
type localFile string

func (f localFile) Archive(context.Context, string, version.Version) (nupkg.File, error) {
	return nupkg.File{Path: string(f)}, nil
}
