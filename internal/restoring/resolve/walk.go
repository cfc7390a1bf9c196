package resolve

import (
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// walk is what both algorithms need to follow an edge.
type walk struct {
	*profile
	graph    *Graph
	byPath   map[string]*dgspec.Project
	projects table[*dgspec.Project] // by name
	pins     *dgspec.VersionTable   // nil without transitive pinning
	searches table[Search]          // by demand
	steps    int
}

func (s *Session) newWalk(request Request) *walk {
	w := &walk{
		profile: s.profile(request), graph: &Graph{Request: request, names: s},
		byPath: make(map[string]*dgspec.Project, len(request.Closure)),
	}
	const usualSearches = 128
	w.searches.reserve(usualSearches)
	w.graph.Searches = make([]Search, 0, usualSearches)
	for _, project := range request.Closure {
		w.byPath[project.Path] = project
		if key := s.name(project.Name); w.projects.get(key.serial) == nil {
			w.projects.put(key.serial, project)
		}
	}
	if central := request.Project.Central; central.Enabled && central.TransitivePinning {
		w.pins = request.Target.CentralVersions
	}
	w.graph.Root = &Node{Library: w.projectLibrary(projectKey{project: request.Project, root: request.Target}, w.byPath)}
	return w
}

// projectFor returns the project that satisfies an edge, if one does.
func (w *walk) projectFor(e *Edge) *dgspec.Project {
	if e.binds == toEither {
		return w.projects.get(e.name.serial)
	}
	return e.project
}

// start begins to look for an edge's package, so that downloads overlap.
func (w *walk) start(e *Edge) Search {
	if w.projectFor(e) != nil {
		return nil
	}
	search := w.searches.get(e.demand.serial)
	if search == nil {
		search = w.graph.Find(e.ID, e.Range)
		w.searches.put(e.demand.serial, search)
		w.graph.Searches = append(w.graph.Searches, search)
	}
	return search
}

// follow waits for the library that an edge leads to, given what start returned.
func (w *walk) follow(e *Edge, search Search) (*Library, error) {
	if w.steps++; w.steps > maxSteps {
		return nil, errTooComplex
	}
	if search == nil {
		key := projectKey{project: w.projectFor(e)}
		if key.project.RepeatsFramework() {
			key.alias = w.graph.Target.Alias
		}
		return w.projectLibrary(key, w.byPath), nil
	}
	manifest, err := search.Manifest()
	switch {
	case err != nil:
		return nil, err
	case manifest == nil:
		return &Library{Kind: Missing, ID: e.ID, Version: e.Range.Min, name: e.name}, nil
	}
	return w.withRuntime(w.packageLibrary(manifest), w.graph.Runtime, w.graph.Runtimes), nil
}

// onThisRuntime raises an edge where a runtime.json file asks for more of the same package.
func (w *walk) onThisRuntime(e *Edge) *Edge {
	for _, d := range w.graph.Runtimes.Added(w.graph.Runtime, e.name.key) {
		if strings.EqualFold(d.ID, e.ID) && version.Compare(e.Range.Min, d.Range.Min) < 0 {
			return w.session.withRange(e, d.Range)
		}
	}
	return e
}

// pin returns the edge with its central version, or nil if it has none.
func (w *walk) pin(e *Edge) *Edge {
	if versions := w.pins.Find(e.name.key); versions != nil && e.binds != toProject {
		return w.session.withRange(e, versions)
	}
	return nil
}

func (g *Graph) add(n *Node) {
	g.Nodes = append(g.Nodes, n)
	switch known := g.byName.get(n.name.serial); {
	case known == nil, known.Kind == Missing && n.Kind != Missing:
	case known.Kind == Package && n.Kind == Project:
		if g.displaced == nil {
			g.displaced = map[*name]*Node{}
		}
		g.displaced[n.name] = known
	default:
		return
	}
	g.byName.put(n.name.serial, n)
}
