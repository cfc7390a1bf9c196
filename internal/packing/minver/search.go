package minver

import (
	"maps"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// base is the tag, or else the first commit, from which a version is counted.
type base struct {
	version      version.Version
	height       int
	isTag        bool
	noRepository bool
}

// search has all that decides the base.
type search struct {
	history     *gitrepo.History
	prefix      string
	identifiers string
}

func (s search) untagged() version.Version { return version.MustParse("0.0.0-" + s.identifiers) }

// run goes depth first, first parents first, and stops at tags. Of the highest versions, the first that it meets wins.
func (s search) run(r *inputs.Recorder) (best base, err error) {
	if replaced, err := s.history.HasReplacements(r); err != nil {
		return best, err
	} else if replaced {
		return best, gitrepo.UnsupportedError("the repository has grafts or replaced objects")
	}
	tagged, err := s.taggedCommits(r)
	if err != nil {
		return best, err
	}
	offer := func(b base) {
		if best.version.IsZero() || version.Compare(b.version, best.version) > 0 {
			best = b
		}
	}
	type step struct {
		commit gitrepo.ID
		height int
	}
	stack, seen := []step{{s.history.Head, 0}}, map[*gitrepo.Commit]bool{}
	err = s.history.Read(func(objects *gitrepo.Objects) error {
		for len(stack) > 0 {
			at := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			commit, err := objects.Commit(at.commit)
			switch v, isTagged := tagged[at.commit]; {
			case err != nil:
				return err
			case seen[commit]:
			case isTagged:
				offer(base{version: v, height: at.height, isTag: true})
			case len(commit.Parents) == 0 || s.history.IsShallow(at.commit):
				offer(base{version: s.untagged(), height: at.height})
			default:
				for _, parent := range slices.Backward(commit.Parents) {
					stack = append(stack, step{parent, at.height + 1})
				}
			}
			seen[commit] = true
		}
		return nil
	})
	return best, err
}

// taggedCommits returns the highest version of each commit. Of two that differ only in build metadata, the first by name wins.
func (s search) taggedCommits(r *inputs.Recorder) (map[gitrepo.ID]version.Version, error) {
	versions := map[string]version.Version{}
	tags, err := s.history.Tags(r, func(name string) (ok bool) {
		if n := len(s.prefix); len(name) > n && strings.EqualFold(name[:n], s.prefix) {
			versions[name], ok = parseSemVer(name[n:])
		}
		return ok
	})
	tagged := map[gitrepo.ID]version.Version{}
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		if other, ok := tagged[tags[name]]; !ok || version.Compare(versions[name], other) > 0 {
			tagged[tags[name]] = versions[name]
		}
	}
	return tagged, err
}
