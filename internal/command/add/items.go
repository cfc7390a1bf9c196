package add

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// newItems gathers items, so that those for one item group share it. They go where MSBuild's own AddItem and AddItemGroup put them.
type newItems []*itemGroup

type itemGroup struct {
	path, condition string
	items           []xmledit.Node // of one type, with Include as the first attribute
}

func (n *newItems) add(path, condition string, item xmledit.Node) {
	at := slices.IndexFunc(*n, func(g *itemGroup) bool { return g.path == path && g.condition == condition })
	if at < 0 {
		at, *n = len(*n), append(*n, &itemGroup{path: path, condition: condition})
	}
	(*n)[at].items = append((*n)[at].items, item)
}

func (n newItems) insert(files changeset.Documents) error {
	newGroups := map[*xmledit.Document][]xmledit.Node{}
	for _, g := range n {
		file, err := files.Open(g.path)
		if err != nil {
			return err
		}
		if existing := g.findIn(file); existing != nil {
			for _, item := range g.items {
				insertInOrder(file, existing, item)
			}
			continue
		}
		group := xmledit.Node{Name: "ItemGroup", Children: g.items, Spaced: slices.ContainsFunc(file.Root.Children, file.IsSpaced)}
		if g.condition != "" {
			group.Attrs = []string{"Condition", g.condition}
		}
		newGroups[file] = append(newGroups[file], group)
	}
	for file, groups := range newGroups {
		if last := cmp.Or(lastChild(file.Root, "ItemGroup"), lastChild(file.Root, "PropertyGroup")); last != nil {
			file.InsertAfter(last, groups...)
		} else {
			file.Append(file.Root, groups...)
		}
	}
	return nil
}

// findIn returns the first group with the same condition that has such items, or nil.
func (g *itemGroup) findIn(file *xmledit.Document) *xmlfile.Element {
	compact := func(condition string) string { return strings.ToLower(strings.Join(strings.Fields(condition), "")) }
	isSimilar := func(item *xmlfile.Element) bool {
		return strings.EqualFold(item.Name, g.items[0].Name) && item.Attr("Include") != ""
	}
	for group := range file.Root.Named("ItemGroup") {
		if compact(group.Attr("Condition")) == compact(g.condition) && slices.ContainsFunc(group.Children, isSimilar) {
			return group
		}
	}
	return nil
}

// insertInOrder puts an item before the first that sorts after it.
func insertInOrder(file *xmledit.Document, group *xmlfile.Element, item xmledit.Node) {
	switch next := slices.IndexFunc(group.Children, func(other *xmlfile.Element) bool {
		return cmp.Or(ordinal.CompareFold(item.Name, other.Name), ordinal.CompareFold(item.Attrs[1], other.Attr("Include"))) < 0
	}); next {
	case -1:
		file.Append(group, item)
	case 0:
		file.InsertBefore(group.Children[0], item)
	default:
		file.InsertAfter(group.Children[next-1], item)
	}
}

func lastChild(parent *xmlfile.Element, name string) (last *xmlfile.Element) {
	for child := range parent.Named(name) {
		last = child
	}
	return last
}
