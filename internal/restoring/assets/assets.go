// Package assets chooses which files of each package a project uses, and writes the files that tell the build:
// project.assets.json, and the .nuget.g.props and .nuget.g.targets files.
//
// A package's files are classified once in a run. The choice for a package, framework, runtime and set of
// asset kinds is made and encoded once, and each project copies the bytes.
package assets

import (
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// Session holds what the projects of one run share. It is safe for concurrent use, and the zero Session is ready.
type Session struct {
	packages   memo.Map[*globalpackages.Package, *packageInfo]
	selections memo.Map[selectionKey, *selection]
}

type packageInfo struct {
	*globalpackages.Package
	*contents
	hasTools bool
	encoded  jsonfile.Fragment // its entry in "libraries"
}

// selectionKey needs no framework: a Library is built for one.
type selectionKey struct {
	library   *resolve.Library
	installed *globalpackages.Package
	runtime   string
	runtimes  *rid.Graph
	assets    dgspec.Assets
	aliases   string
	// byAssets tells AssetTargetFallback from PackageTargetFallback.
	byAssets bool
}

// Project is the assets of one project, for all its graphs.
type Project struct {
	Spec    *dgspec.Project
	Targets []*Target
}

// Target is the assets of one graph.
type Target struct {
	*resolve.Graph
	// Uses holds the graph's nodes in their order, without what is missing, is shadowed or could not be installed.
	Uses []Use
}

// Use is a package or a project with the assets that were chosen from it.
type Use struct {
	*resolve.Node
	Installed *globalpackages.Package // nil for a project
	*selection
}

// SameAssets reports whether two uses are of the same version, with the same dependencies and assets.
func (u Use) SameAssets(other Use) bool {
	encode := func(s *selection) string {
		w := jsonfile.Writer{Compact: true}
		s.encode(&w)
		return string(w.Bytes)
	}
	return u.key == other.key && encode(u.selection) == encode(other.selection)
}

// Choose chooses the assets of every graph. installed gives the package of a node, or nil.
func (s *Session) Choose(project *dgspec.Project, graphs []*resolve.Graph, installed func(*resolve.Node) *globalpackages.Package) (*Project, error) {
	chosen := &Project{Spec: project}
	for _, g := range graphs {
		target := &Target{Graph: g, Uses: make([]Use, 0, len(g.Nodes))}
		for _, n := range g.Nodes {
			use := Use{Node: n}
			if n.Kind == resolve.Package {
				use.Installed = installed(n)
			}
			if use.Installed == nil && n.Kind != resolve.Project || g.IsShadowed(n) {
				continue
			}
			var err error
			if use.selection, err = s.selection(g, use); err != nil {
				return nil, err
			}
			target.Uses = append(target.Uses, use)
		}
		chosen.Targets = append(chosen.Targets, target)
	}
	return chosen, nil
}

func (s *Session) selection(g *resolve.Graph, use Use) (*selection, error) {
	key := selectionKey{use.Library, use.Installed, g.Runtime, g.Runtimes, use.Assets, "", g.Target.AssetTargetFallback}
	if use.Parent == g.Root {
		if d := g.Target.Dependency(use.ID); d != nil {
			key.aliases = d.Aliases
		}
	}
	return s.selections.Do(key, func() (*selection, error) {
		if use.Installed == nil {
			return selectFromProject(use.Library, use.Assets), nil
		}
		info, err := s.info(use.Installed)
		if err != nil {
			return nil, err
		}
		return selectFromPackage(key, info, g.Target)
	})
}

func (s *Session) info(installed *globalpackages.Package) (*packageInfo, error) {
	return s.packages.Do(installed, func() (*packageInfo, error) { return readPackage(installed) })
}

func readPackage(installed *globalpackages.Package) (*packageInfo, error) {
	files, err := installed.Files()
	if err != nil {
		return nil, err
	}
	info := &packageInfo{Package: installed, contents: classify(files)}
	info.hasTools = info.hasFolder("tools/")
	return info, nil
}
