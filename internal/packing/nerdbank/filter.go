package nerdbank

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// filter is an entry of pathFilters. There are no wildcards before release 3.11.
type filter struct {
	path      string // from the repository's root
	isExclude bool
}

func parseFilters(specs []string, folder string) ([]filter, error) {
	filters := make([]filter, len(specs))
	for i, spec := range specs {
		f, name := &filters[i], spec
		if f.isExclude = strings.HasPrefix(spec, ":!") || strings.HasPrefix(spec, ":^"); f.isExclude {
			name = spec[2:]
		} else if strings.HasPrefix(spec, ":/") || strings.HasPrefix(spec, `:\`) {
			name = spec[1:]
		}
		switch {
		case name == "" || name[0] == ':':
			return nil, fmt.Errorf("%q is not a valid path filter", spec)
		case name[0] == '/' || name[0] == '\\':
			f.path = name[1:]
		default:
			if f.path = path.Join(folder, filepath.ToSlash(name)); f.path == "." {
				f.path = ""
			} else if strings.HasPrefix(f.path+"/", "../") {
				return nil, fmt.Errorf("the path filter %q leaves the repository", spec)
			}
		}
		f.path = strings.TrimRight(strings.ReplaceAll(f.path, `\`, "/"), "/")
	}
	return filters, nil
}

// comparison finds out whether two trees differ in a path that the filters let through.
type comparison struct {
	objects    *gitrepo.Objects
	filters    []filter
	ignoreCase bool
}

func (c comparison) differs(newer, older gitrepo.ID, folder string) (bool, error) {
	if newer == older {
		return false, nil
	}
	tree, err := c.objects.Tree(newer)
	if err != nil {
		return false, err
	}
	oldTree, err := c.objects.Tree(older)
	if err != nil {
		return false, err
	}
	removed := map[string]gitrepo.Entry{}
	for entry := range oldTree.Entries() {
		if c.mayCount(folder, entry.Name) {
			removed[entry.Name] = entry
		}
	}
	for entry := range tree.Entries() {
		old := removed[entry.Name]
		delete(removed, entry.Name)
		if old.ID == entry.ID || !c.mayCount(folder, entry.Name) {
			continue
		}
		name := folder + entry.Name
		if !entry.IsFolder {
			if c.includesAll() || c.includes(name) {
				return true, nil
			}
			continue
		}
		if !old.IsFolder {
			old.ID = gitrepo.ID{}
		}
		if differs, err := c.differs(entry.ID, old.ID, name+"/"); differs || err != nil {
			return differs, err
		}
	}
	for name := range removed { // A removal counts only if a filter includes that very path.
		if c.includes(folder + name) {
			return true, nil
		}
	}
	return false, nil
}

// mayCount reports whether a path is not excluded, and is included or has something below it that is.
func (c comparison) mayCount(folder, entry string) bool {
	name, counts := folder+entry, c.includesAll()
	for _, f := range c.filters {
		if f.isExclude && c.isWithin(name, f.path) {
			return false
		}
		counts = counts || !f.isExclude && (f.path == "" || c.isWithin(name, f.path) || c.isWithin(f.path, name))
	}
	return counts
}

func (c comparison) includesAll() bool {
	return !slices.ContainsFunc(c.filters, func(f filter) bool { return !f.isExclude })
}

func (c comparison) includes(name string) bool {
	return slices.ContainsFunc(c.filters, func(f filter) bool { return !f.isExclude && (f.path == "" || c.isWithin(name, f.path)) })
}

func (c comparison) isWithin(name, folder string) bool {
	n := len(folder)
	return (len(name) == n || len(name) > n && name[n] == '/') && (name[:n] == folder || c.ignoreCase && strings.EqualFold(name[:n], folder))
}
