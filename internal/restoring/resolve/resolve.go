// Package resolve chooses one version of each package for a project, a framework and a runtime.
//
// A dependency asks for a range, and gets the lowest version in it, or the highest if it floats.
// Where several dependencies name one package, one that is nearer on the same route wins, and among
// cousins the highest does. NuGet has two ways to work that out, which differ in corners, so we have both:
//
//   - choose.go and flatten.go walk breadth-first and keep one choice for each name, starting over when
//     a choice with descendants is overturned. This is the default since SDK 9. Only it prunes.
//   - legacy.go builds the whole tree and then settles disputes from the top down.
//
// Either way the result is a Graph, with its cycles, conflicts and downgrades as data. Packages are looked
// up in parallel, and every decision is made in a fixed order, so timing never changes the answer.
// The package touches neither disk nor network.
package resolve

import (
	"errors"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// maxSteps bounds a walk. Either algorithm can take exponential time on a graph that is built to that end.
const maxSteps = 2_000_000

var errTooComplex = errors.New("the dependency graph has too many routes to resolve. Reference its most shared packages directly")

// Finder starts the search for the best version of a package in a range.
type Finder func(id string, versions *version.Range) Search

// Search is a search that may still be running.
type Search interface {
	// Manifest waits for the result. It is nil if no version fits.
	Manifest() (*nuspec.Package, error)
}

// Request says what to resolve.
type Request struct {
	Project *dgspec.Project
	Target  *dgspec.Target
	// Closure holds every project that Project references, directly or not. They win over packages of their name.
	Closure []*dgspec.Project
	Find    Finder
	Legacy  bool

	Runtime  string // may be empty
	Runtimes *rid.Graph
}

// Kind says what a library is.
type Kind uint8

// The kinds, in the order of the assets file.
const (
	Package Kind = iota
	Project
	Missing // a package of which no version fits
)

// Library is a package or a project with its dependencies for one framework. Graphs share it.
type Library struct {
	Kind    Kind
	ID      string
	Version version.Version
	Edges   []*Edge

	Manifest *nuspec.Package // of a package
	Spec     *dgspec.Project // of a project
	Target   *dgspec.Target  // of a project; nil if none suits, or if it does not use PackageReference

	name *name
}

// Key returns the id in lower case.
func (l *Library) Key() string { return l.name.key }

// Edge is one dependency.
type Edge struct {
	ID               string
	Range            *version.Range
	Include, Private dgspec.Assets
	Position         diag.Position // where a project declares it

	binds   binding
	project *dgspec.Project // of a project reference
	*demand
}

// IsProjectReference reports whether the edge is a ProjectReference.
func (e *Edge) IsProjectReference() bool { return e.binds == toProject }

// binding says what may satisfy an edge.
type binding uint8

const (
	toPackage binding = 1 << iota // a PackageReference
	toProject                     // a ProjectReference
	toEither  = toPackage | toProject
)

// Node is a library in one graph.
type Node struct {
	*Library
	Parent *Node
	Edge   *Edge  // that chose it; nil for the root
	Search Search // that found a package
	// Assets are the kinds of its assets that reach the root.
	Assets dgspec.Assets
	// Pinned says that a central version decided, though the root does not reference the package.
	Pinned bool
	// Index is its place in Graph.Nodes. The root's is one past their end.
	Index int32

	reached   bool    // by spreadAssets
	pinnedFor []*Node // the nodes that depend on a pinned one
}

// Graph is the result for one framework and runtime.
type Graph struct {
	Request
	Root *Node
	// Nodes holds all but the root: packages, then projects, then what is missing, each in order of ids.
	// The legacy algorithm may leave several with one name: versions that it cannot settle, or a project and a package of one version.
	Nodes []*Node
	// Searches holds every search that the walk started. NuGet installs what they find, chosen or not.
	Searches []Search

	Cycles     []Dispute
	Conflicts  []Dispute
	Downgrades []Dispute
	// Undecided holds the nodes whose versions depend on each other in a circle. Only the legacy algorithm leaves any.
	Undecided []*Node

	byName    table[*Node]
	displaced map[*name]*Node // packages that were in byName until a project came
	entrances []entrance
	links     []*Node // each says that its Edge of its Parent found its Library
	names     *Session
}

// entrance is an edge of the root, with the library that stands at its end.
type entrance struct {
	edge  *Edge
	found *Library
}

// Dispute is an edge that did not get what it asks for.
type Dispute struct {
	From   *Node
	Edge   *Edge
	Winner *Node // nil for a cycle. Its Parent is the node that asks for it against Edge.
	// Central says that a central version is the cause.
	Central bool
}

// Resolve works out one graph. Only a failed search is an error: a missing package is a node.
func (s *Session) Resolve(request Request) (*Graph, error) {
	w := s.newWalk(request)
	run := w.chooseAndFlatten
	if request.Legacy {
		run = w.buildAndSettle
	}
	if err := run(); err != nil {
		return nil, err
	}
	w.graph.sortNodes()
	w.graph.spreadAssets()
	return w.graph, nil
}
