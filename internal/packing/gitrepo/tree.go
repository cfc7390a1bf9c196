package gitrepo

import (
	"bytes"
	"iter"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

// Tree is a folder in a commit, as git stores it. The zero Tree is empty.
type Tree struct{ data string }

// Entry is a file, a folder or a submodule in a Tree.
type Entry struct {
	Name     string
	ID       ID
	IsFolder bool
}

// Tree reads a tree. The zero ID gives an empty one.
func (o *Objects) Tree(id ID) (Tree, error) {
	if t, ok := o.trees[id]; ok || id.IsZero() {
		return t, nil
	}
	data, err := o.store.readAs(plumbing.TreeObject, id)
	if err != nil {
		return Tree{}, err
	}
	for rest := data; len(rest) > 0; {
		end := bytes.IndexByte(rest, 0)
		if end < 0 || end+len(id) >= len(rest) || bytes.IndexByte(rest[:end], ' ') < 0 {
			return Tree{}, damaged(o.store.folder, "tree %s is malformed", id)
		}
		rest = rest[end+1+len(id):]
	}
	t := Tree{string(data)}
	if o.trees == nil {
		o.trees = map[ID]Tree{}
	}
	// Every project asks in the same order, so to replace old trees with new would keep none that is wanted.
	if o.treeBytes += len(data) + 100; o.treeBytes <= maxKeptTrees {
		o.trees[id] = t
	}
	return t, nil
}

// Entries yields those of the tree, in git's order.
func (t Tree) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for rest := t.data; rest != ""; {
			end := strings.IndexByte(rest, 0)
			space := strings.IndexByte(rest, ' ')
			mode := rest[:space]
			entry := Entry{Name: rest[space+1 : end], IsFolder: mode == "40000" || mode == "040000"}
			rest = rest[end+1:]
			rest = rest[copy(entry.ID[:], rest):]
			if !yield(entry) {
				return
			}
		}
	}
}

// Find returns the entry with a name, or the zero Entry. With ignoreCase, the exact spelling is still preferred.
func (t Tree) Find(name string, ignoreCase bool) (found Entry) {
	for entry := range t.Entries() {
		if entry.Name == name {
			return entry
		}
		if ignoreCase && found.Name == "" && strings.EqualFold(entry.Name, name) {
			found = entry
		}
	}
	return found
}
