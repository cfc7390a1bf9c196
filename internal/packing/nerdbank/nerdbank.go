// Package nerdbank works out the versions that Nerdbank.GitVersioning 3.6 to 3.10 takes from version.json and git.
package nerdbank

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/dlclark/regexp2"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Settings are what a project passes to the package's GetBuildVersion task.
type Settings struct {
	Package version.Version // of Nerdbank.GitVersioning itself
	Folder  string          // where the search for version.json begins

	// These are the MSBuild properties and items of the same names.
	PublicRelease             string
	OverrideBuildNumberOffset string
	GitEngine                 string // NBGV_GitEngine
	BuildMetadata             []string
	PrereleaseIdentifier      []string
}

// Calculator shares what it reads between projects. Its zero value is ready, and serves one run.
type Calculator struct {
	histories gitrepo.Histories
	working   inputs.Shared[workingCopy, *options]
	committed memo.Map[historyKey, *committed]
	headTags  inputs.Shared[*gitrepo.History, []string]
	patterns  memo.Map[string, *regexp2.Regexp]
}

type historyKey struct {
	history *gitrepo.History
	release release
}

// Calculate returns the versions of a project. A gitrepo.UnsupportedError means that only the real package can tell.
func (c *Calculator) Calculate(r *inputs.Recorder, s Settings) (Result, error) {
	v := &versions{settings: s, release: release{s.Package.Minor(), s.Package.Patch()}}
	if err := v.checkEngine(r); err != nil {
		return Result{}, err
	}
	history, err := c.histories.Open(r, s.Folder)
	if err != nil {
		return Result{}, err
	}
	v.cloud = detectCloudBuild(r, v.release)
	v.ref, v.commit = v.cloud.ref, v.cloud.commit
	onDisk := workingCopy{filepath.VolumeName(s.Folder) + string(filepath.Separator), s.Folder, v.release}
	if v.inRepository = history != nil; v.inRepository {
		onDisk.root = history.Root()
		if !v.cloud.hidesRef {
			v.ref = cmp.Or(v.ref, history.Branch, history.Commit)
		}
	}
	working, err := c.workingOptions(r, onDisk)
	if err != nil {
		return Result{}, err
	}
	if working, err = v.withOverride(working); err != nil {
		return Result{}, err
	}
	v.options, v.working = working, working
	if v.inRepository && !history.Head.IsZero() {
		v.commit, v.head = history.Commit, history.Head
		err = history.Read(func(objects *gitrepo.Objects) error { return c.readHistory(v, history, objects, onDisk.relative()) })
		if errors.Is(err, gitrepo.ErrMissing) && history.HasShallowCommits() {
			err = errors.New("this shallow clone lacks commits that count for the version's height. Fetch the whole history, with git fetch --unshallow or fetch-depth: 0")
		}
		if err != nil {
			return Result{}, err
		}
	}
	if s.PublicRelease != "" {
		v.isPublic = strings.EqualFold(s.PublicRelease, "true")
	} else if v.isPublic, err = c.isPublic(r, v, history); err != nil {
		return Result{}, err
	}
	return v.result()
}

func (v *versions) checkEngine(r *inputs.Recorder) error {
	switch engine := strings.TrimSpace(v.settings.GitEngine); {
	case engine != "" && engine != "Managed":
		return gitrepo.UnsupportedError("NBGV_GitEngine is " + engine)
	case engine == "" && v.release.skipsGitForBots() && (strings.EqualFold(r.Getenv("DEPENDABOT"), "true") || r.Getenv("GITHUB_ACTOR") == "copilot-swe-agent[bot]"):
		return gitrepo.UnsupportedError("the package does not read git in a run of Dependabot or Copilot")
	}
	return nil
}

func (v *versions) withOverride(o *options) (*options, error) {
	text := strings.TrimSpace(v.settings.OverrideBuildNumberOffset)
	if text == "" || o == nil {
		return o, nil
	}
	offset, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		return nil, fmt.Errorf("OverrideBuildNumberOffset is %q, and must be a whole number", text)
	}
	changed := *o
	changed.VersionHeightOffset = optional[int]{true, int(offset)}
	return &changed, nil
}

func (c *Calculator) readHistory(v *versions, history *gitrepo.History, objects *gitrepo.Objects, folder string) error {
	files := c.committed.Get(historyKey{history, v.release}, func() *committed {
		return &committed{
			release: v.release, ignoreCase: history.IgnoresCase() && v.release.heedsIgnoreCase(),
			parsed: map[placedFile]*options{}, walks: map[string]*walk{},
		}
	})
	atHead, _, err := files.optionsAt(objects, v.head, folder)
	if err != nil {
		return err
	}
	if atHead, err = v.withOverride(atHead); err != nil {
		return err
	}
	v.options = cmp.Or(atHead, v.working)
	if atHead != nil && v.working != nil && atHead.identity == v.working.identity {
		if v.height, err = files.height(objects, v.head, folder, atHead.folder); err != nil {
			return err
		}
	}
	if v.options != nil && v.options.GitCommitIDShortAutoMinimum > 0 {
		digits := v.options.GitCommitIDShortAutoMinimum
		if isAmbiguous, err := objects.IsAmbiguous(v.head, digits); err != nil {
			return err
		} else if isAmbiguous || digits < 3 {
			return gitrepo.UnsupportedError("gitCommitIdShortAutoMinimum gives too few digits to name the commit")
		}
	}
	v.authored, v.committed, err = objects.Dates(v.head)
	return err
}

// isPublic matches publicReleaseRefSpec against the ref that is built, and then against the tags of the head.
func (c *Calculator) isPublic(r *inputs.Recorder, v *versions, history *gitrepo.History) (bool, error) {
	if v.options == nil {
		return false, nil
	}
	var refs []string
	if v.ref != "" {
		refs = append(refs, v.ref)
	}
	for _, pattern := range v.options.PublicReleaseRefSpec {
		if strings.HasPrefix(pattern, "^refs/tags/") && v.release.matchesTagsOfHead() && !v.head.IsZero() {
			tags, err := c.tagsOfHead(r, history)
			if err != nil {
				return false, err
			}
			refs = append(refs, tags...)
			break
		}
	}
	for _, pattern := range v.options.PublicReleaseRefSpec {
		for _, ref := range refs {
			if matches, err := c.matches(pattern, ref); err != nil {
				return false, fmt.Errorf("the pattern %q in publicReleaseRefSpec of %s cannot be used: %w", pattern, jsonName, err)
			} else if matches {
				return true, nil
			}
		}
	}
	return false, nil
}

func (c *Calculator) tagsOfHead(r *inputs.Recorder, history *gitrepo.History) ([]string, error) {
	return c.headTags.Do(r, history, func(r *inputs.Recorder) (refs []string, err error) {
		tags, err := history.Tags(r, func(string) bool { return true })
		for name, commit := range tags {
			if commit == history.Head {
				refs = append(refs, "refs/tags/"+name)
			}
		}
		return refs, err
	})
}

func (c *Calculator) matches(pattern, ref string) (bool, error) {
	compiled, err := c.patterns.Do(pattern, func() (*regexp2.Regexp, error) {
		compiled, err := regexp2.Compile(pattern, regexp2.None)
		if err == nil {
			compiled.MatchTimeout = 2 * time.Second
		}
		return compiled, err
	})
	if err != nil {
		return false, err
	}
	return compiled.MatchString(ref)
}
