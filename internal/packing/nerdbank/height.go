package nerdbank

import (
	"fmt"
	"path"
	"strings"

	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// committed finds the version files in the commits of one history, and remembers them for the next project.
// It is used only inside History.Read, which lets in one caller at a time.
type committed struct {
	release    release
	ignoreCase bool
	inTrees    map[place]*options
	inFiles    map[place]*options
	walks      []*walk
}

// place is a tree or a version file in a folder, with the options of the folder above.
type place struct {
	id        gitrepo.ID
	folder    string
	inherited *options
}

// optionsAt returns those that hold in a folder of a commit, or nil.
func (c *committed) optionsAt(objects *gitrepo.Objects, commit gitrepo.ID, folder string) (found *options, err error) {
	parsed, err := objects.Commit(commit)
	if err != nil {
		return nil, err
	}
	at := place{id: parsed.Tree}
	for rest := folder; !at.id.IsZero(); {
		if found, err = c.optionsIn(objects, commit, at); err != nil || rest == "" {
			break
		}
		tree, err := objects.Tree(at.id)
		if err != nil {
			return nil, err
		}
		var name string
		name, rest, _ = strings.Cut(rest, "/")
		entry := tree.Find(name, c.ignoreCase)
		if !entry.IsFolder {
			break
		}
		at = place{entry.ID, strings.TrimSuffix(folder[:len(folder)-len(rest)], "/"), found}
	}
	return found, err
}

func (c *committed) optionsIn(objects *gitrepo.Objects, commit gitrepo.ID, at place) (*options, error) {
	if found, ok := c.inTrees[at]; ok {
		return found, nil
	}
	tree, err := objects.Tree(at.id)
	if err != nil {
		return nil, err
	}
	found := at.inherited
	for _, name := range []string{textName, jsonName} {
		entry := tree.Find(name, c.ignoreCase)
		if entry.Name == "" {
			continue
		}
		key := place{entry.ID, at.folder, at.inherited}
		if found = c.inFiles[key]; found != nil {
			continue
		}
		file := versionFile{name: fmt.Sprintf("%s of commit %.10s", path.Join(at.folder, name), commit), folder: at.folder}
		if file.data, err = objects.Blob(entry.ID); err != nil {
			return nil, err
		}
		if name == textName {
			found, err = file.parseText()
		} else {
			found, err = file.parseJSON(c.release, func() (*options, error) { return at.inherited, nil })
		}
		if err != nil {
			return nil, err
		}
		c.inFiles[key] = found
	}
	c.inTrees[at] = found
	return found, nil
}

// walk is the counting of one height, with the options that it met. Another folder with the same options has the same height.
type walk struct {
	height int
	met    []meeting
}

// meeting is the first commit in which a walk saw a tree.
type meeting struct {
	commit  gitrepo.ID
	options *options
}

// height returns the most commits on a path from the head on which the version of a folder stays the same.
func (c *committed) height(objects *gitrepo.Objects, head gitrepo.ID, folder string) (int, error) {
	for _, earlier := range c.walks {
		if c.meetsTheSame(objects, earlier, folder) {
			return earlier.height, nil
		}
	}
	w, err := c.walk(objects, head, folder)
	if err != nil {
		return 0, err
	}
	c.walks = append(c.walks, w)
	return w.height, nil
}

func (c *committed) meetsTheSame(objects *gitrepo.Objects, w *walk, folder string) bool {
	for _, m := range w.met {
		if found, err := c.optionsAt(objects, m.commit, folder); err != nil || found != m.options {
			return false
		}
	}
	return true
}

func (c *committed) walk(objects *gitrepo.Objects, head gitrepo.ID, folder string) (*walk, error) {
	w, byTree, heights := &walk{}, map[gitrepo.ID]*options{}, map[gitrepo.ID]int{}
	var current semVer
	for stack := []gitrepo.ID{head}; len(stack) > 0; {
		id := stack[len(stack)-1]
		if _, isDone := heights[id]; isDone {
			stack = stack[:len(stack)-1]
			continue
		}
		commit, err := objects.Commit(id)
		if err != nil {
			return nil, err
		}
		o, isKnown := byTree[commit.Tree]
		if !isKnown {
			if o, err = c.optionsAt(objects, id, folder); err != nil {
				return nil, err
			}
			byTree[commit.Tree], w.met = o, append(w.met, meeting{id, o})
		}
		if id == head && o != nil {
			current = o.Version
		}
		if at := current.heightPosition(); o == nil || at == nowhere || o.Version.heightPosition() != at || !current.continues(o.Version) {
			heights[id] = 0
			continue
		}
		height, waiting := 0, len(stack)
		for _, parent := range commit.Parents {
			below, isDone := heights[parent]
			if height = max(height, below); !isDone {
				stack = append(stack, parent)
			}
		}
		if len(stack) > waiting {
			continue
		}
		if counts, err := c.counts(objects, commit, o.filters); err != nil {
			return nil, err
		} else if counts {
			height++
		}
		heights[id] = height
	}
	w.height = heights[head]
	return w, nil
}

// counts reports whether a commit differs from any of its parents in a path that the filters let through.
func (c *committed) counts(objects *gitrepo.Objects, commit *gitrepo.Commit, filters []filter) (bool, error) {
	if filters == nil {
		return true, nil
	}
	compare := comparison{objects, filters, c.ignoreCase}
	if len(commit.Parents) == 0 {
		return compare.differs(commit.Tree, gitrepo.ID{}, "")
	}
	for _, id := range commit.Parents {
		parent, err := objects.Commit(id)
		if err != nil {
			return false, err
		}
		if differs, err := compare.differs(commit.Tree, parent.Tree, ""); differs || err != nil {
			return differs, err
		}
	}
	return false, nil
}
