// Package gitrepo reads the commit, branch and remote of a git checkout from its files, as the
// SDK's Source Link does. It runs no program.
//
// It knows work trees, submodules, packed references and url.insteadOf. Only the repository's own
// configuration is read, without its includes: as on a build server, where Source Link does the same.
package gitrepo

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// ErrUnsupported is the error for a repository that keeps its references in a reftable.
var ErrUnsupported = errors.New("the repository keeps its references in a reftable")

// Checkout is a working folder of git. The zero value stands for none.
type Checkout struct {
	Commit string // "" before the first one
	Branch string // such as refs/heads/main; "" if HEAD is detached

	config []setting
}

// Find returns the checkout that holds a folder.
func Find(r *inputs.Recorder, folder string) (Checkout, error) {
	own := gitFolder(r, folder)
	if own == "" {
		return Checkout{}, nil
	}
	common := own
	if target := read(r, own, "commondir"); target != "" {
		common = resolve(own, target)
	}
	c := Checkout{config: parseConfig(read(r, common, "config"))}
	if c.value("extensions", "", "refstorage") == "reftable" {
		return c, ErrUnsupported
	}
	head := read(r, own, "HEAD")
	for range 8 { // References may name each other in a circle.
		name, symbolic := strings.CutPrefix(head, "ref:")
		if name = strings.TrimSpace(name); !symbolic || !filepath.IsLocal(name) {
			break
		}
		if c.Branch == "" {
			c.Branch = name
		}
		head = reference(r, common, name)
	}
	if (len(head) == 40 || len(head) == 64) && strings.Trim(head, "0123456789abcdefABCDEF") == "" {
		c.Commit = head
	}
	return c, nil
}

func gitFolder(r *inputs.Recorder, folder string) string {
	for {
		path := filepath.Join(folder, ".git")
		if r.IsFile(path) {
			path = resolve(folder, strings.TrimSpace(strings.TrimPrefix(read(r, folder, ".git"), "gitdir:")))
		}
		if r.IsDir(path) && r.IsFile(filepath.Join(path, "HEAD")) {
			return path
		}
		parent := filepath.Dir(folder)
		if parent == folder {
			return ""
		}
		folder = parent
	}
}

func reference(r *inputs.Recorder, common, name string) string {
	if loose := read(r, common, name); loose != "" {
		return loose
	}
	for line := range strings.Lines(read(r, common, "packed-refs")) {
		if commit, packed, _ := strings.Cut(strings.TrimSpace(line), " "); packed == name {
			return commit
		}
	}
	return ""
}

// read returns "" for a file that is absent.
func read(r *inputs.Recorder, folder, name string) string {
	data, _ := r.ReadFile(filepath.Join(folder, name))
	return strings.TrimSpace(strings.TrimPrefix(string(data), "\uFEFF"))
}

func resolve(folder, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(folder, path)
}
