package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// findCycle returns an error for the first circle of project references.
func (e *evaluator) findCycle() error {
	cleared := map[string]bool{}
	var visit func(path string, route []string) error
	visit = func(path string, route []string) error {
		if at := slices.Index(route, path); at >= 0 {
			return diag.Errorf(diag.In(path), "MSB4006", "the projects reference each other in a circle: %s -> %s. Remove one of the references.",
				strings.Join(route[at:], " -> "), path)
		}
		if v := e.evaluated[path]; v != nil && !cleared[path] {
			for _, next := range v.references {
				if err := visit(next, append(route, path)); err != nil {
					return err
				}
			}
		}
		cleared[path] = true
		return nil
	}
	for _, v := range e.sorted() {
		if err := visit(v.path, nil); err != nil {
			return err
		}
	}
	return nil
}

// dropUnusableReferences takes out of the specs what NuGet leaves out: projects that are absent or have no spec.
func (e *evaluator) dropUnusableReferences() {
	for _, v := range e.evaluated {
		if v.spec == nil {
			continue
		}
		for _, t := range v.spec.Targets {
			t.Projects = slices.DeleteFunc(t.Projects, func(reference dgspec.ProjectReference) bool {
				to := e.entry(reference.Path)
				if to.needsMSBuild != nil {
					return false // It may yet get one.
				}
				if to.spec == nil {
					v.reads.Include(to.reads)
					v.fromMSBuild = v.fromMSBuild || to.fromMSBuild
				}
				if to.spec == nil && to.isMissing {
					v.diagnostics = append(v.diagnostics, diag.Warningf(cmp.Or(reference.Position, diag.In(v.path)), "",
						"the referenced project %s does not exist, and is skipped. Correct its path, or remove the reference.", reference.Path))
				}
				return to.spec == nil
			})
		}
	}
}

// closure returns a project and all that its spec references, directly or not.
func (e *evaluator) closure(root *evaluated) []*evaluated {
	found, seen := []*evaluated{root}, map[string]bool{root.path: true}
	for i := 0; i < len(found); i++ {
		if found[i].spec == nil {
			continue
		}
		for _, reference := range found[i].spec.References() {
			if !seen[reference.Path] {
				seen[reference.Path], found = true, append(found, e.evaluated[reference.Path])
			}
		}
	}
	return found
}
