package resolve

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Session holds what the graphs of one run share, so that each library's edges are built once.
// It is safe for concurrent use, and the zero Session is ready.
type Session struct {
	names    memo.Map[string, *name]
	demands  memo.Map[demandKey, *demand]
	reranged memo.Map[rerangeKey, *Edge]
	profiles memo.Map[profileKey, *profile]

	nameCount, demandCount atomic.Uint32
}

// name is an id in any letter case. Names and demands are interned, so walks compare pointers.
type name struct {
	key    string
	serial serial
}

// demand is what edges have in common that ask for the same thing.
type demand struct {
	name   *name
	serial serial
}

type demandKey struct {
	name      *name
	versions  string
	toProject bool
}

type rerangeKey struct {
	edge     *Edge
	versions *version.Range
}

func (s *Session) name(id string) *name {
	key := strings.ToLower(id)
	return s.names.Get(key, func() *name { return &name{key, serial(s.nameCount.Add(1))} })
}

// edge completes an edge.
func (s *Session) edge(e Edge) *Edge {
	key := demandKey{s.name(e.ID), strings.ToLower(e.Range.String()), e.binds == toProject}
	e.demand = s.demands.Get(key, func() *demand { return &demand{key.name, serial(s.demandCount.Add(1))} })
	return &e
}

func (s *Session) withRange(e *Edge, versions *version.Range) *Edge {
	return s.reranged.Get(rerangeKey{e, versions}, func() *Edge {
		changed := *e
		changed.Range = versions
		return s.edge(changed)
	})
}

// profile is all of a root's target that shapes a library's edges.
type profile struct {
	session    *Session
	frameworks []framework.Framework // in the order in which they are tried
	prune      *dgspec.VersionTable

	packages  memo.Map[*nuspec.Package, *Library]
	projects  memo.Map[projectKey, *Library]
	onRuntime memo.Map[runtimeKey, *Library]
}

type profileKey struct {
	frameworks string
	prune      *dgspec.VersionTable
}

type projectKey struct {
	project *dgspec.Project
	root    *dgspec.Target // nil unless the project is the root
	alias   string         // of the root's target, if the project has several targets for one framework
}

type runtimeKey struct {
	library  *Library
	runtime  string
	runtimes *rid.Graph
}

func (s *Session) profile(request Request) *profile {
	frameworks := request.Target.Frameworks()
	var key profileKey
	for _, f := range frameworks {
		key.frameworks += f.ShortName() + " "
	}
	if !request.Legacy {
		key.prune = request.Target.Prune
	}
	return s.profiles.Get(key, func() *profile { return &profile{session: s, frameworks: frameworks, prune: key.prune} })
}

// keep adds an edge to a library, unless the framework already has the package.
func (p *profile) keep(l *Library, e Edge) {
	if !p.prune.Prunes(e.ID, e.Range) {
		l.Edges = append(l.Edges, p.session.edge(e))
	}
}

func (p *profile) packageLibrary(manifest *nuspec.Package) *Library {
	return p.packages.Get(manifest, func() *Library {
		l := &Library{Kind: Package, ID: manifest.ID, Version: manifest.Version, Manifest: manifest, name: p.session.name(manifest.ID)}
		dependencies, _ := manifest.Dependencies.NearestOf(p.frameworks)
		for _, d := range dependencies {
			include := dgspec.AllAssets &^ dgspec.ContentFiles
			if len(d.Include) > 0 {
				include = dgspec.AssetsOf(d.Include)
			}
			p.keep(l, Edge{ID: d.ID, Range: d.Range, Include: include &^ dgspec.AssetsOf(d.Exclude), binds: toEither})
		}
		return l
	})
}

// projectLibrary gives a project's edges: its packages, then its projects, which it finds by path.
func (p *profile) projectLibrary(key projectKey, byPath map[string]*dgspec.Project) *Library {
	return p.projects.Get(key, func() *Library {
		project := key.project
		l := &Library{Kind: Project, ID: project.Name, Version: project.PackageVersion(), Spec: project, Target: key.root, name: p.session.name(project.Name)}
		if project.Style != dgspec.PackageReference {
			for _, reference := range project.References() {
				p.addProjectEdge(l, dgspec.ProjectReference{Include: dgspec.AllAssets, Private: dgspec.DefaultPrivate}, byPath[reference.Path])
			}
			return l
		}
		if l.Target == nil {
			l.Target = project.NearestTarget(p.frameworks, key.alias)
		}
		if l.Target != nil {
			p.addPackageEdges(l, key.root != nil)
			for _, reference := range l.Target.Projects {
				p.addProjectEdge(l, reference, byPath[reference.Path])
			}
		}
		return l
	})
}

func (p *profile) addPackageEdges(l *Library, isRoot bool) {
	for _, d := range l.Target.Dependencies {
		if d.Range == nil && l.Spec.Central.Enabled {
			continue
		}
		e := Edge{ID: d.ID, Range: cmp.Or(d.Range, version.All), Include: d.Include, Private: d.Private, Position: d.Position, binds: toPackage}
		if l.Target.Prune.Prunes(d.ID, d.Range) {
			// A project keeps its own reference to what its framework has, but nothing of it is used or passed on.
			e.Include, e.Private = 0, dgspec.AllAssets
		}
		if isRoot {
			l.Edges = append(l.Edges, p.session.edge(e))
		} else {
			p.keep(l, e)
		}
	}
}

func (p *profile) addProjectEdge(l *Library, reference dgspec.ProjectReference, to *dgspec.Project) {
	if to == nil {
		return
	}
	lowest := to.PackageVersion()
	if l.Spec.Style != dgspec.PackageReference {
		lowest = version.New(1, 0, 0, 0)
	}
	e := p.session.edge(Edge{
		ID: to.Name, Range: version.AtLeast(lowest), Include: reference.Include &^ reference.Exclude, Private: reference.Private,
		Position: reference.Position, binds: toProject, project: to,
	})
	l.Edges = append(slices.DeleteFunc(l.Edges, func(other *Edge) bool { return other.name == e.name }), e)
}

// withRuntime adds the dependencies that runtime.json files give a library.
func (p *profile) withRuntime(l *Library, runtime string, runtimes *rid.Graph) *Library {
	added := runtimes.Added(runtime, l.name.key)
	if len(added) == 0 || l.Kind == Missing {
		return l
	}
	return p.onRuntime.Get(runtimeKey{l, runtime, runtimes}, func() *Library {
		extended := *l
		extended.Edges = slices.DeleteFunc(slices.Clone(l.Edges), func(e *Edge) bool {
			return slices.ContainsFunc(added, func(d rid.Dependency) bool { return strings.EqualFold(d.ID, e.ID) })
		})
		for _, d := range added {
			if !strings.EqualFold(d.ID, l.ID) {
				p.keep(&extended, Edge{ID: d.ID, Range: d.Range, Include: dgspec.AllAssets, Private: dgspec.DefaultPrivate, binds: toEither})
			}
		}
		return &extended
	})
}
