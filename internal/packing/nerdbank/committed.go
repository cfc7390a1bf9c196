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
	parsed     map[placedFile]*options
	walks      map[string]*walk // by folder
}

// placedFile is a version file in a folder, with the options of the folder above.
type placedFile struct {
	blob      gitrepo.ID
	folder    string
	inherited *options
}

// optionsAt returns those that hold in a folder of a commit, or nil, and the folder's tree, which is zero if it is absent.
func (c *committed) optionsAt(objects *gitrepo.Objects, commit gitrepo.ID, folder string) (found *options, id gitrepo.ID, err error) {
	parsed, err := objects.Commit(commit)
	if err != nil {
		return nil, id, err
	}
	id = parsed.Tree
	for rest := folder; ; {
		tree, err := objects.Tree(id)
		if err != nil {
			return nil, id, err
		}
		here, inherited := strings.TrimSuffix(folder[:len(folder)-len(rest)], "/"), found
		for _, name := range []string{textName, jsonName} {
			if entry := tree.Find(name, c.ignoreCase); entry.Name != "" {
				if found, err = c.parse(objects, commit, name, placedFile{entry.ID, here, inherited}); err != nil {
					return nil, id, err
				}
			}
		}
		if rest == "" {
			return found, id, nil
		}
		var name string
		name, rest, _ = strings.Cut(rest, "/")
		entry := tree.Find(name, c.ignoreCase)
		if id = entry.ID; !entry.IsFolder {
			return found, gitrepo.ID{}, nil
		}
	}
}

func (c *committed) parse(objects *gitrepo.Objects, commit gitrepo.ID, name string, at placedFile) (o *options, err error) {
	if o = c.parsed[at]; o != nil {
		return o, nil
	}
	file := versionFile{name: fmt.Sprintf("%s of commit %.10s", path.Join(at.folder, name), commit), folder: at.folder}
	if file.data, err = objects.Blob(at.blob); err != nil {
		return nil, err
	}
	if name == textName {
		o, err = file.parseText()
	} else {
		o, err = file.parseJSON(c.release, func() (*options, error) { return at.inherited, nil })
	}
	c.parsed[at] = o
	return o, err
}
