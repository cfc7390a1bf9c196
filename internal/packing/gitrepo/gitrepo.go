// Package gitrepo reads a git checkout from its files, and runs no program. Find gives the commit, branch and
// remote, as the SDK's Source Link does. A History gives tags, commits and trees, for versions that come from git.
//
// It knows work trees, submodules, alternates, shallow clones, packed references and url.insteadOf. Only the
// repository's own configuration is read, without its includes: as on a build server, where Source Link does the same.
//
// The plumbing of go-git decodes objects and deltas. References are read here, so that the no-op check sees them.
package gitrepo

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/upward"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// UnsupportedError says what is valid, but left to the real tools.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// ErrUnsupported is the error for a repository that keeps its references in a reftable.
const ErrUnsupported = UnsupportedError("the repository keeps its references in a reftable")

func damaged(path, format string, args ...any) error {
	return fmt.Errorf("the git repository is damaged: %s: %w. Run git fsck, or clone it again", path, fmt.Errorf(format, args...))
}

// Checkout is a working folder of git. The zero value stands for none.
type Checkout struct {
	Commit string // "" before the first one
	Branch string // such as refs/heads/main; "" if HEAD is detached

	config []setting
}

// Find returns the checkout that holds a folder. What is damaged counts as absent.
func Find(r *inputs.Recorder, folder string) (Checkout, error) {
	at, _ := locate(r, folder)
	if at.own == "" {
		return Checkout{}, nil
	}
	c, err := readCheckout(r, at)
	if errors.Is(err, ErrUnsupported) {
		return c, err
	}
	return c, nil
}

// folders are those of a checkout. The last two differ in a linked work tree.
type folders struct {
	work   string
	own    string // has HEAD
	common string // has references, objects and the configuration
}

// locate searches upwards. The error is for a damaged .git that it has passed on its way.
func locate(r *inputs.Recorder, start string) (at folders, err error) {
	for folder := range upward.From(start) {
		own := filepath.Join(folder, ".git")
		isLink := r.IsFile(own)
		if isLink {
			own = resolve(folder, strings.TrimSpace(strings.TrimPrefix(read(r, folder, ".git"), "gitdir:")))
		}
		switch isDir := r.IsDir(own); {
		case isDir && r.IsFile(filepath.Join(own, "HEAD")):
			return folders{folder, own, resolve(own, read(r, own, "commondir"))}, err
		case isLink:
			err = damaged(filepath.Join(folder, ".git"), "it points to %s, which is no repository", own)
		case isDir && r.IsDir(filepath.Join(own, "objects")):
			err = damaged(own, "HEAD is missing")
		}
	}
	return folders{}, err
}

func readCheckout(r *inputs.Recorder, at folders) (c Checkout, err error) {
	c.config = parseConfig(read(r, at.common, "config"))
	if c.value("extensions", "", "refstorage") == "reftable" {
		return c, ErrUnsupported
	}
	c.Commit, c.Branch, err = follow(r, at.common, filepath.Join(at.own, "HEAD"))
	return c, err
}

// read returns "" for a file that is absent.
func read(r *inputs.Recorder, folder, name string) string {
	data, _ := r.ReadFile(filepath.Join(folder, name))
	return trim(data)
}

func trim(data []byte) string { return strings.TrimSpace(strings.TrimPrefix(string(data), "\uFEFF")) }

func resolve(folder, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(folder, path)
}
