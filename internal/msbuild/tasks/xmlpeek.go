package tasks

import (
	"slices"
	"strings"

	"github.com/antchfx/xpath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// xmlPeek gives attributes and text. MSBuild gives an element as .NET would write it, which is left to MSBuild.
var xmlPeek = eval.Task{Parameters: "XmlInputPath XmlContent Query Namespaces ProhibitDtd", Run: func(c *eval.TaskCall) (err error) {
	path, data := c.At.File, []byte(c.Text("XmlContent"))
	if file := strings.TrimSpace(c.Text("XmlInputPath")); file != "" {
		path = eval.FullPath(c.Dir(), file)
		data, err = c.Recorder().ReadFile(path)
	}
	var root *xmlfile.Element
	if err == nil {
		root, err = xmlfile.Parse(path, data)
	}
	if err != nil {
		return diag.Errorf(c.At, "MSB3733", "XmlPeek cannot read its XML: %s", diag.Words(err))
	}
	text := c.Text("Query")
	query, err := xpath.CompileWithNS(text, namespaces(c.Text("Namespaces")))
	document := &xmlNode{kind: xpath.RootNode, text: root.Text()}
	if err != nil || !document.add(root) {
		return unknown(c, "the XPath query "+text)
	}
	defer func() {
		if recover() != nil { // The library panics at a function with the wrong kind of argument.
			err = unknown(c, "the XPath query "+text)
		}
	}()
	var found []*eval.Item
	for nodes := query.Select(&xmlNavigator{document}); nodes.MoveNext(); {
		if kind := nodes.Current().NodeType(); kind != xpath.AttributeNode && kind != xpath.TextNode {
			return unknown(c, "the elements that the XPath query "+text+" finds")
		}
		found = append(found, eval.NewItem(nodes.Current().Value()))
	}
	c.Output("Result", found...)
	return nil
}}

// namespaces reads <Namespace Prefix="p" Uri="..." /> elements.
func namespaces(elements string) map[string]string {
	byPrefix := map[string]string{}
	root, _ := xmlfile.Parse("", []byte("<Namespaces>"+elements+"</Namespaces>"))
	for e := range root.Named("Namespace") {
		byPrefix[e.Attr("Prefix")] = e.Attr("Uri")
	}
	return byPrefix
}

// xmlNode is a node as XPath sees it.
type xmlNode struct {
	kind              xpath.NodeType
	name, space, text string
	parent            *xmlNode
	index             int // among its parent's attributes or children
	attrs, children   []*xmlNode
}

// add reports false for an element that has text beside its children, which xmlfile does not keep apart.
func (n *xmlNode) add(e *xmlfile.Element) bool {
	added := &xmlNode{kind: xpath.ElementNode, name: e.Name, space: e.Space, text: e.Text(), parent: n, index: len(n.children)}
	n.children = append(n.children, added)
	for i, attr := range e.Attrs {
		added.attrs = append(added.attrs, &xmlNode{kind: xpath.AttributeNode, name: attr.Name, text: attr.Value, parent: added, index: i})
	}
	if e.HasOwnText() {
		added.children = []*xmlNode{{kind: xpath.TextNode, text: added.text, parent: added}}
		return len(e.Children) == 0
	}
	return !slices.ContainsFunc(e.Children, func(child *xmlfile.Element) bool { return !added.add(child) })
}

// xmlNavigator is an xpath.NodeNavigator.
type xmlNavigator struct{ at *xmlNode }

func (n *xmlNavigator) NodeType() xpath.NodeType  { return n.at.kind }
func (n *xmlNavigator) LocalName() string         { return n.at.name }
func (n *xmlNavigator) NamespaceURL() string      { return n.at.space }
func (n *xmlNavigator) Value() string             { return n.at.text }
func (n *xmlNavigator) Copy() xpath.NodeNavigator { return &xmlNavigator{n.at} }

// Prefix is not empty for an element in a default namespace either, so that a name without a prefix does not match it.
func (n *xmlNavigator) Prefix() string { return n.at.space }

func (n *xmlNavigator) MoveToRoot() {
	for n.MoveToParent() {
	}
}

func (n *xmlNavigator) MoveToParent() bool {
	return n.at.parent != nil && n.moveAmong([]*xmlNode{n.at.parent}, 0)
}

func (n *xmlNavigator) MoveToNextAttribute() bool {
	if n.at.kind == xpath.AttributeNode {
		return n.moveAmong(n.at.parent.attrs, n.at.index+1)
	}
	return n.moveAmong(n.at.attrs, 0)
}

func (n *xmlNavigator) MoveToChild() bool    { return n.moveAmong(n.at.children, 0) }
func (n *xmlNavigator) MoveToFirst() bool    { return n.moveAmong(n.siblings(), 0) }
func (n *xmlNavigator) MoveToNext() bool     { return n.moveAmong(n.siblings(), n.at.index+1) }
func (n *xmlNavigator) MoveToPrevious() bool { return n.moveAmong(n.siblings(), n.at.index-1) }

func (n *xmlNavigator) MoveTo(other xpath.NodeNavigator) bool {
	to, ok := other.(*xmlNavigator)
	return ok && n.moveAmong([]*xmlNode{to.at}, 0)
}

func (n *xmlNavigator) siblings() []*xmlNode {
	if n.at.parent == nil || n.at.kind == xpath.AttributeNode {
		return nil
	}
	return n.at.parent.children
}

func (n *xmlNavigator) moveAmong(nodes []*xmlNode, i int) bool {
	if i < 0 || i >= len(nodes) {
		return false
	}
	n.at = nodes[i]
	return true
}
