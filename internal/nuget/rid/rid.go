// Package rid holds graphs of runtime identifiers, as runtime.json files give them: which runtime can use
// whose assets, and which packages a runtime adds to another package's dependencies.
package rid

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// FileName is the name of the graph in a package.
const FileName = "runtime.json"

// Graph never changes, and is safe for concurrent use. Compatible and Added take a nil Graph, in which no runtime falls back to another.
type Graph struct {
	runtimes map[string]runtime
	expanded memo.Map[string, []string]
}

type runtime struct {
	imports []string
	adds    map[string][]Dependency // by package id, in lower case
}

// Dependency is a package that a runtime adds.
type Dependency struct {
	ID    string
	Range *version.Range
}

// Read reads a runtime.json file.
func Read(path string, data []byte) (*Graph, error) {
	var file struct {
		Runtimes map[string]map[string]entry
	}
	if err := jsonfile.Read(path, data, &file); err != nil {
		return nil, err
	}
	g := &Graph{runtimes: make(map[string]runtime, len(file.Runtimes))}
	for name, entries := range file.Runtimes {
		r := runtime{imports: entries["#import"].imports, adds: map[string][]Dependency{}}
		delete(entries, "#import")
		for id, e := range entries {
			added := make([]Dependency, len(e.packages))
			for i, member := range e.packages {
				versions, err := version.ParseRange(member.Value)
				if err != nil {
					return nil, diag.Errorf(diag.In(path), "", "for %s on %s: %w.", id, name, err)
				}
				added[i] = Dependency{member.Name, versions}
			}
			r.adds[strings.ToLower(id)] = added
		}
		g.runtimes[name] = r
	}
	return g, nil
}

// New returns the graph in which each runtime falls back to its imports.
func New(imports map[string][]string) *Graph {
	g := &Graph{runtimes: make(map[string]runtime, len(imports))}
	for name, list := range imports {
		g.runtimes[name] = runtime{imports: list}
	}
	return g
}

// entry is a list of imports, or the packages that are added to one package.
type entry struct {
	imports  []string
	packages jsonfile.Members[string]
}

func (e *entry) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return json.Unmarshal(data, &e.packages)
	}
	if json.Unmarshal(data, &e.imports) != nil {
		return errors.New("a list of imports may hold only names") // The decoder's own error would place it wrongly.
	}
	return nil
}

// Merge joins graphs. The first list of imports counts, and the last list of added packages.
func Merge(graphs ...*Graph) *Graph {
	if len(graphs) == 1 {
		return graphs[0]
	}
	merged := &Graph{runtimes: map[string]runtime{}}
	for _, g := range graphs {
		for name, r := range g.runtimes {
			known, seen := merged.runtimes[name]
			if !seen {
				known.adds = map[string][]Dependency{}
			}
			if len(known.imports) == 0 {
				known.imports = r.imports
			}
			maps.Copy(known.adds, r.adds)
			merged.runtimes[name] = known
		}
	}
	return merged
}

// expand lists the runtimes whose assets name can use, nearest first.
func (g *Graph) expand(name string) []string {
	return g.expanded.Get(name, func() []string {
		found := []string{name}
		for i := 0; i < len(found); i++ {
			for _, imported := range g.runtimes[found[i]].imports {
				if !slices.Contains(found, imported) {
					found = append(found, imported)
				}
			}
		}
		return found
	})
}

// Compatible reports whether the runtime name can use assets made for candidate.
func (g *Graph) Compatible(name, candidate string) bool {
	return name == candidate || g != nil && slices.Contains(g.expand(name), candidate)
}

// Added returns what the runtime name adds to the dependencies of a package, whose id is in lower case.
func (g *Graph) Added(name, id string) []Dependency {
	if g == nil {
		return nil
	}
	for _, candidate := range g.expand(name) {
		if added, ok := g.runtimes[candidate].adds[id]; ok {
			return added
		}
	}
	return nil
}

// Has reports whether the graph lists a runtime.
func (g *Graph) Has(name string) bool {
	_, listed := g.runtimes[name]
	return listed
}

// Fallbacks lists the runtimes whose assets name can use, nearest first. The caller must not change the list.
func (g *Graph) Fallbacks(name string) []string { return g.expand(name) }
