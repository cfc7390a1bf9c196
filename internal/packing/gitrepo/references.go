package gitrepo

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// follow reads the reference in a file, and returns the object that it leads to and the first name on the way.
// The object is "" for a branch with no commit yet.
func follow(r *inputs.Recorder, common, path string) (object, first string, err error) {
	for range 8 {
		data, err := r.ReadFile(path)
		if err != nil {
			return "", first, err
		}
		text := trim(data)
		if isID(text) {
			return text, first, nil
		}
		name, isSymbolic := strings.CutPrefix(text, "ref:")
		if name = strings.TrimSpace(name); !isSymbolic || !filepath.IsLocal(name) {
			return "", first, damaged(path, "it names neither an object nor a reference")
		}
		first, path = cmp.Or(first, name), filepath.Join(common, name)
		if !r.IsFile(path) {
			packed, err := packedReferences(r, common, name)
			return packed[name], first, err
		}
	}
	return "", first, damaged(path, "references name each other in a circle")
}

func isID(text string) bool {
	return (len(text) == 40 || len(text) == 64) && strings.Trim(text, "0123456789abcdefABCDEF") == ""
}

// packedReferences returns the objects of the references in packed-refs whose names have a prefix.
func packedReferences(r *inputs.Recorder, common, prefix string) (map[string]string, error) {
	path, found := filepath.Join(common, "packed-refs"), map[string]string{}
	data, err := readIfPresent(r, path)
	if err != nil {
		return nil, err
	}
	number := 0
	for line := range strings.Lines(string(data)) {
		number++
		object, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch {
		case !strings.HasSuffix(line, "\n"):
			return nil, damaged(path, "line %d is cut off", number)
		case line[0] == '#' || line[0] == '^':
		case !isID(object) || !strings.HasPrefix(name, "refs/"):
			return nil, damaged(path, "line %d is no reference", number)
		case strings.HasPrefix(name, prefix):
			found[name] = object
		}
	}
	return found, nil
}

// references returns the objects of all references below a folder such as refs/tags/, by their full names.
func references(r *inputs.Recorder, common, folder string) (map[string]string, error) {
	found, err := packedReferences(r, common, folder)
	if err != nil {
		return nil, err
	}
	return found, addLoose(r, common, folder, found)
}

func addLoose(r *inputs.Recorder, common, folder string, found map[string]string) error {
	entries, err := r.ReadDir(filepath.Join(common, folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		switch name := folder + entry.Name(); {
		case err != nil:
			return err
		case entry.Name()[0] == '.' || strings.HasSuffix(name, ".lock"): // No reference has such a name.
		case entry.IsDir():
			err = addLoose(r, common, name+"/", found)
		default:
			if found[name], _, err = follow(r, common, filepath.Join(common, name)); found[name] == "" {
				delete(found, name)
			}
		}
	}
	return err
}

func readIfPresent(r *inputs.Recorder, path string) ([]byte, error) {
	data, err := r.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}
