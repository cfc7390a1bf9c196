// Package inspect lets our own commands look inside a restore: at its specs and its graphs, and at what it would make
// of files that are not written yet. So they reuse restore's whole judgement, and cannot disagree with it.
//
// An inspected run neither reads nor writes the record of inputs, and restores no packages.config.
package inspect

import (
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// Depth says how far a run goes.
type Depth uint8

// The depths.
const (
	// Evaluate lists every project of the input, built or not. It never asks MSBuild, and a project's failure is only noted.
	Evaluate Depth = iota
	// Specs lists the projects that a restore would take, and asks MSBuild where it must.
	Specs
	// Graphs lists what Evaluate does, and makes the graphs of those that use PackageReference. For speed it chooses
	// no assets, so it does not see a package that suits no framework.
	Graphs
	// Resolve is Specs, and makes and checks the graphs, which installs packages. It writes nothing for the projects.
	Resolve
	// Restore also writes the projects' files.
	Restore
	// Compare is Evaluate for the projects of a restore, and also asks MSBuild for its graph of them.
	Compare
)

// Request says what to do, and receives the report.
type Request struct {
	Depth Depth
	// Files are read in place of those on disk, by absolute path. Nil content makes a file absent. MSBuild would not see them.
	Files map[string][]byte
	// Only, unless nil, replaces the projects that the input names.
	Only []string
	// HoldFloating keeps a floating version where the project's assets file has it, as a restore with nothing to do does.
	HoldFloating bool

	Report Report
}

// Report is what a run found.
type Report struct {
	Input       string // the file that was named or found
	SolutionDir string // empty unless that is a solution
	// Projects are in order of their paths, and include those that the input's projects reference.
	Projects []*Project
	// MSBuildGraph is the content of MSBuild's graph file, at the depth Compare.
	MSBuildGraph []byte
}

// Project is one project, or a packages.config file without one.
type Project struct {
	Path           string // may be empty
	PackagesConfig string // may be empty
	IsWebSite      bool   // it has a packages.config, and no project file
	// Named says that the input names it, and not only a reference.
	Named      bool
	Spec       *dgspec.Project // may be nil
	References []string

	// At the depth Evaluate:
	Err          error // why it cannot be evaluated
	NeedsMSBuild error // why only MSBuild can
	// SDKs are the versions of those that come as packages, by name in lower case.
	SDKs map[string]string
	// Versions evaluates the project again, to find where its versions are written.
	Versions func() ([]project.WrittenVersion, error)
	// Items evaluates the project again, to find where its references are written.
	Items func() ([]project.WrittenItems, error)

	// Restored says, at the depth Compare, that our restore of the input would reach it.
	Restored bool

	// From the depth Graphs on:
	Log      []restorelog.Entry
	Graphs   []*resolve.Graph // one for each framework, without runtimes; none if resolving failed
	LockFile string           // if one decided the versions
	Outputs  []string         // the files that a restore may write
}

// Find returns the project with a path, or nil.
func (r Report) Find(path string) *Project {
	for _, p := range r.Projects {
		if p.Path == path {
			return p
		}
	}
	return nil
}

// Closure returns a project and all that it references, directly or not.
func (r Report) Closure(root *Project) []*Project {
	found, seen := []*Project{root}, map[string]bool{root.Path: true}
	for i := 0; i < len(found); i++ {
		for _, path := range found[i].References {
			if seen[path] {
				continue
			}
			seen[path] = true
			if p := r.Find(path); p != nil {
				found = append(found, p)
			}
		}
	}
	return found
}

// WhyMSBuild returns why only MSBuild can evaluate a project or one that it references, or nil.
func (r Report) WhyMSBuild(root *Project) error {
	for _, p := range r.Closure(root) {
		if p.NeedsMSBuild != nil {
			return p.NeedsMSBuild
		}
	}
	return nil
}
