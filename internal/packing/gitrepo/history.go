package gitrepo

import (
	"path/filepath"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// ID names an object by the SHA-1 of its content.
type ID = plumbing.Hash

// Histories opens each repository once. Its zero value is ready, and serves one run.
type Histories struct {
	opened inputs.Shared[folders, *History]
}

// History is a checkout with its objects. References are recorded as inputs; objects never change, and are not.
type History struct {
	Checkout
	Head ID // zero before the first commit

	at      folders
	shallow map[ID]bool

	mu      sync.Mutex
	objects Objects
}

// Open returns the history of the checkout that holds a folder, or nil if there is none.
func (all *Histories) Open(r *inputs.Recorder, folder string) (*History, error) {
	at, err := locate(r, folder)
	if err != nil || at.own == "" {
		return nil, err
	}
	return all.opened.Do(r, at, func(r *inputs.Recorder) (*History, error) { return open(r, at) })
}

func open(r *inputs.Recorder, at folders) (*History, error) {
	checkout, err := readCheckout(r, at)
	switch {
	case err != nil:
		return nil, err
	case strings.EqualFold(checkout.value("extensions", "", "objectformat"), "sha256"):
		return nil, UnsupportedError("the repository names its objects by SHA-256")
	case checkout.Commit == "" && read(r, at.common, "logs/"+checkout.Branch) != "":
		return nil, damaged(at.common, "the branch %s has had commits, but is missing", checkout.Branch)
	case checkout.Commit != "" && plumbing.NewHash(checkout.Commit).IsZero():
		return nil, damaged(at.own, "HEAD leads to an id of zeros")
	}
	h := &History{Checkout: checkout, Head: plumbing.NewHash(checkout.Commit), at: at, shallow: map[ID]bool{}}
	h.objects.store.folder = filepath.Join(at.common, "objects")
	path := filepath.Join(at.common, "shallow")
	shallow, err := readIfPresent(r, path)
	for id := range strings.FieldsSeq(string(shallow)) {
		if !isID(id) {
			return nil, damaged(path, "%.40q is no commit", id)
		}
		h.shallow[plumbing.NewHash(id)] = true
	}
	return h, err
}

// Root returns the top folder of the working copy.
func (h *History) Root() string { return h.at.work }

// IsShallow reports whether the clone was made without the parents of a commit.
func (h *History) IsShallow(commit ID) bool { return h.shallow[commit] }

// HasShallowCommits reports whether this is a shallow clone.
func (h *History) HasShallowCommits() bool { return len(h.shallow) > 0 }

// IgnoresCase reports whether core.ignoreCase is set.
func (h *History) IgnoresCase() bool {
	return strings.EqualFold(h.value("core", "", "ignorecase"), "true")
}

// HasReplacements reports whether grafts or git replace make git show other parents than those that commits name.
func (h *History) HasReplacements(r *inputs.Recorder) (bool, error) {
	replaced, err := references(r, h.at.common, "refs/replace/")
	return len(replaced) > 0 || read(r, h.at.common, "info/grafts") != "", err
}

// Tags returns what each wanted tag leads to, through any annotated tags. Names are without refs/tags/.
func (h *History) Tags(r *inputs.Recorder, isWanted func(name string) bool) (map[string]ID, error) {
	const folder = "refs/tags/"
	all, err := references(r, h.at.common, folder)
	if err != nil {
		return nil, err
	}
	tags := map[string]ID{}
	return tags, h.Read(func(objects *Objects) (err error) {
		for name, object := range all {
			if name = name[len(folder):]; isWanted(name) {
				if tags[name], err = objects.peel(name, plumbing.NewHash(object)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// Read lends the objects to one caller at a time. No file stays open afterwards, so that git can remove its packs.
func (h *History) Read(use func(*Objects) error) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	defer h.objects.store.close()
	return use(&h.objects)
}
