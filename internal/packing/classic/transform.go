package classic

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Subtract returns a configuration file without what packages have merged into it. Installing them merges that in again.
// Comments are not kept.
func Subtract(path string, data []byte, transforms [][]byte) ([]byte, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil, err
	}
	for _, transform := range transforms {
		merged, err := xmlfile.Parse("a package's transform for "+path, transform)
		if err != nil {
			return nil, err
		}
		subtract(root, merged)
	}
	var w xmlfile.Writer
	err = write(&w, root, "")
	return w.Bytes(), err
}

func subtract(from, merged *xmlfile.Element) {
	from.Attrs = slices.DeleteFunc(from.Attrs, func(a xmlfile.Attr) bool { return shares(merged, a) })
	from.Children = slices.DeleteFunc(from.Children, func(child *xmlfile.Element) bool {
		for twin := range merged.Named(child.Name) {
			if !conflicts(child, twin) {
				subtract(child, twin)
				return len(child.Attrs) == 0 && len(child.Children) == 0
			}
		}
		return false
	})
}

func shares(e *xmlfile.Element, a xmlfile.Attr) bool {
	value, ok := e.Lookup(a.Name)
	return ok && value == a.Value
}

func conflicts(a, b *xmlfile.Element) bool {
	return slices.ContainsFunc(a.Attrs, func(attr xmlfile.Attr) bool {
		_, has := b.Lookup(attr.Name)
		return has && !shares(b, attr)
	})
}

func write(w *xmlfile.Writer, e *xmlfile.Element, space string) error {
	var attrs []string
	if e.Space != space {
		attrs = append(attrs, "xmlns", e.Space)
	}
	for _, a := range e.Attrs {
		if prefix, _, ok := strings.Cut(a.Name, ":"); ok && prefix != "xml" { // The tree does not keep what it stands for.
			return diag.Errorf(e.Position, "", "cannot make a transform of a file with the attribute %s; "+
				"leave the file out with -Exclude, and list a .transform file of your own in the manifest", a.Name)
		}
		attrs = append(attrs, a.Name, a.Value)
	}
	if len(e.Children) == 0 {
		w.Leaf(e.Name, e.Text(), attrs...)
		return nil
	}
	w.Open(e.Name, attrs...)
	defer w.Close()
	for _, child := range e.Children {
		if err := write(w, child, e.Space); err != nil {
			return err
		}
	}
	return nil
}
