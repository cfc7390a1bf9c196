package nerdbank

import (
	"cmp"
	"strings"

	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// walk is the counting of one folder's height.
type walk struct {
	height int
	folder revisions
}

// revisions are the trees that a folder has in the commits of a walk.
type revisions struct {
	trees []gitrepo.ID

	// read fills these.
	below          map[string]*revisions // by name, in lower case
	hasVersionFile bool
}

// height returns the most commits on a path from the head on which the version of a folder stays the same.
// It is that of the folder with the nearest version file, unless the commits on the way had one that was nearer still.
// So the projects of a solution share one walk.
func (c *committed) height(objects *gitrepo.Objects, head gitrepo.ID, folder, nearest string) (int, error) {
	shared, err := c.walked(objects, head, nearest)
	if err != nil {
		return 0, err
	}
	at := &shared.folder
	for name := range strings.FieldsFuncSeq(strings.ToLower(folder[len(nearest):]), func(r rune) bool { return r == '/' }) {
		if err := at.read(objects); err != nil {
			return 0, err
		}
		if at = at.below[name]; at == nil {
			break
		}
		if err := at.read(objects); err != nil {
			return 0, err
		}
		if at.hasVersionFile {
			return c.height(objects, head, folder, folder)
		}
	}
	return shared.height, nil
}

func (r *revisions) add(tree gitrepo.ID) {
	if len(r.trees) == 0 || r.trees[len(r.trees)-1] != tree {
		r.trees = append(r.trees, tree)
	}
}

func (r *revisions) read(objects *gitrepo.Objects) error {
	if r.below != nil {
		return nil
	}
	below, asSpelled := map[string]*revisions{}, map[string]*revisions{}
	for _, id := range r.trees {
		tree, err := objects.Tree(id)
		if err != nil {
			return err
		}
		for entry := range tree.Entries() {
			r.hasVersionFile = r.hasVersionFile || strings.EqualFold(entry.Name, jsonName) || strings.EqualFold(entry.Name, textName)
			if !entry.IsFolder {
				continue
			}
			child := asSpelled[entry.Name]
			if child == nil {
				name := strings.Clone(strings.ToLower(entry.Name))
				child = cmp.Or(below[name], &revisions{})
				below[name], asSpelled[entry.Name] = child, child
			}
			child.add(entry.ID)
		}
	}
	r.trees, r.below = nil, below
	return nil
}

func (c *committed) walked(objects *gitrepo.Objects, head gitrepo.ID, folder string) (w *walk, err error) {
	if w = c.walks[folder]; w == nil {
		w, err = c.walk(objects, head, folder)
		c.walks[folder] = w
	}
	return w, err
}

func (c *committed) walk(objects *gitrepo.Objects, head gitrepo.ID, folder string) (*walk, error) {
	type step struct {
		commit  gitrepo.ID
		options *options // set once the parents are on the stack above it
	}
	w, heights := &walk{}, map[gitrepo.ID]int{}
	var current semVer
	for stack := []step{{commit: head}}; len(stack) > 0; {
		at := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if _, isDone := heights[at.commit]; isDone {
			continue
		}
		commit, err := objects.Commit(at.commit)
		if err != nil {
			return nil, err
		}
		if at.options != nil {
			if heights[at.commit], err = c.heightAbove(objects, commit, at.options.filters, heights); err != nil {
				return nil, err
			}
			continue
		}
		o, tree, err := c.optionsAt(objects, at.commit, folder)
		if err != nil {
			return nil, err
		}
		if w.folder.add(tree); at.commit == head && o != nil {
			current = o.Version
		}
		if where := current.heightPosition(); o == nil || where == nowhere || o.Version.heightPosition() != where || !current.continues(o.Version) {
			heights[at.commit] = 0
			continue
		}
		stack = append(stack, step{at.commit, o})
		for _, parent := range commit.Parents {
			stack = append(stack, step{commit: parent})
		}
	}
	w.height = heights[head]
	return w, nil
}

// heightAbove returns the height of a commit from those of its parents.
func (c *committed) heightAbove(objects *gitrepo.Objects, commit *gitrepo.Commit, filters []filter, heights map[gitrepo.ID]int) (height int, err error) {
	for _, parent := range commit.Parents {
		height = max(height, heights[parent])
	}
	counts, err := c.counts(objects, commit, filters)
	if counts {
		height++
	}
	return height, err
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
