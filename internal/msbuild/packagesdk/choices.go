package packagesdk

import (
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// MSBuild has one version of an SDK in a run: the first that a project asks for. This file keeps that rule
// while projects are evaluated side by side, so that timing never changes the answer.

// errNotItsTurn ends an evaluation that InOrder will start again.
var errNotItsTurn = errors.New("an earlier project may choose the version of the SDK")

// choice is the reference that settled the version of an SDK.
type choice struct {
	Reference
	version version.Version
}

// choices are by the SDK's name in lower case.
type choices struct {
	ofRun     map[string]choice
	ofProject map[string]map[string]choice
	disputed  map[string]bool // some project was given a version that it did not ask for

	first     string          // during InOrder, the one project that may choose
	postponed map[string]bool // the others that wanted to
}

// InOrder calls evaluate for the projects, side by side, and gives them the SDKs that they would get one after another.
// It calls evaluate again for a project that met a new SDK before its turn. Outside InOrder each project chooses for itself.
func (r *Resolver) InOrder(projects []string, evaluate func(project string)) {
	for len(projects) > 0 {
		r.first, r.postponed = projects[0], map[string]bool{}
		parallel.Each(projects, runtime.GOMAXPROCS(0), evaluate)
		projects = slices.DeleteFunc(slices.Clone(projects), func(project string) bool { return !r.postponed[project] })
	}
	r.first = ""
}

func (r *Resolver) choose(wanted choice) (choice, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ofRun == nil {
		r.ofRun, r.ofProject, r.disputed = map[string]choice{}, map[string]map[string]choice{}, map[string]bool{}
	}
	name, project := strings.ToLower(wanted.Name), wanted.Project
	if chosen, ok := r.ofProject[project][name]; ok {
		return chosen, nil
	}
	chosen, ok := r.ofRun[name]
	switch {
	case ok:
		r.disputed[name] = r.disputed[name] || wanted.version.IsZero() || !wanted.version.Equal(chosen.version)
	case r.first != "" && r.first != project:
		r.postponed[project] = true
		return choice{}, errNotItsTurn
	case wanted.version.IsZero():
		return choice{}, diag.Errorf(wanted.At, NotFound, "The SDK %s cannot be found: %w. Write %[1]s/1.2.3, or list it under msbuild-sdks in global.json.",
			wanted.Name, ErrNoVersion)
	case r.first == project:
		chosen, r.ofRun[name] = wanted, wanted
	default:
		chosen = wanted
	}
	if r.ofProject[project] == nil {
		r.ofProject[project] = map[string]choice{}
	}
	r.ofProject[project][name] = chosen
	return chosen, nil
}

// Versions are those of a project's SDKs, by name in lower case.
type Versions map[string]string

// UsedBy returns the SDKs that a project was given. With disputed, projects ask for different versions of one of them,
// so that the answer depends on other projects and on their order, and must not be kept for a later run.
func (r *Resolver) UsedBy(project string) (used Versions, disputed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for name, chosen := range r.ofProject[project] {
		if used == nil {
			used = Versions{}
		}
		used[name], disputed = chosen.version.Key(), disputed || r.disputed[name]
	}
	return used, disputed
}

// Contradicts reports whether this run has chosen another version of an SDK that an earlier run used.
func (r *Resolver) Contradicts(earlier Versions) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for name, v := range earlier {
		if chosen, ok := r.ofRun[name]; ok && (chosen.version.Key() != v || r.disputed[name]) {
			return true
		}
	}
	return false
}
