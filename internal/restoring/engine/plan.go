package engine

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// plan is the projects of a run.
type plan struct {
	all   []*plannedProject // in order of their paths
	stale []*plannedProject // those whose record is missing or no longer holds
	// restored were stale, and were restored while MSBuild evaluated others.
	restored []*plannedProject
}

// plannedProject is a project of the run, whether or not there is work to do for it.
type plannedProject struct {
	path        string
	status      Status // empty if it has nothing to restore
	reason      string
	references  []string // that are restored with it
	diagnostics []*diag.Diagnostic
	// engineWarnings is set for the project that is the input. MSBuild applies them to the diagnostics of all.
	engineWarnings *dgspec.Warnings
	sdks           packagesdk.Versions
	entry          inputs.Entry // from the record, if it is fresh

	// The rest is for a stale project.
	spec           *dgspec.Project   // may be nil
	closure        []*dgspec.Project // itself and all that its spec references, directly or not
	packagesConfig string
	reads          *inputs.Recorder
	// mayDiffer says that the next run may not say the same, though no recorded input changes.
	mayDiffer bool
}

func (p *plannedProject) usesPackageReference() bool {
	return p.spec != nil && p.spec.Style == dgspec.PackageReference
}

// errOtherSDK says that changed and unchanged projects disagree on the version of an SDK. Their order decides, so all must be evaluated.
var errOtherSDK = errors.New("the record has another version of an SDK")

// makePlan walks from the roots along project references. It evaluates the stale projects and what they reference, and no others.
//
// While MSBuild evaluates the projects that need it, restore, unless nil, is given those that do not depend on its answer.
// If MSBuild then fails or is absent, the error comes with a plan of what is done. Any other error has none.
func makePlan(ctx context.Context, in *input, last *record, e *evaluator, restore func([]*plannedProject)) (*plan, error) {
	var restored []*plannedProject
	for { // MSBuild's answers may reference more projects.
		p := walk(in, last, e, restored)
		if slices.ContainsFunc(p.all, func(p *plannedProject) bool { return p.reason == "" && e.sdks.Contradicts(p.sdks) }) {
			return nil, errOtherSDK
		}
		if e.entryErr != nil {
			return nil, e.entryErr
		}
		waiting := e.waiting()
		if len(waiting) == 0 {
			if err := p.complete(in, e); err != nil {
				return nil, err
			}
			return p, nil
		}
		await := e.askMSBuild(ctx, waiting)
		if restore != nil && !e.hasFailed() {
			if ready := p.withoutMSBuild(e); ready.complete(in, e) == nil {
				restore(ready.stale)
				restored = append(restored, ready.stale...)
			}
		}
		if err := await(); err != nil {
			p.all = slices.DeleteFunc(p.all, func(p *plannedProject) bool { return p.reason != "" && !slices.Contains(restored, p) })
			p.stale, p.restored = nil, restored
			return p, err
		}
	}
}

// withoutMSBuild returns the stale projects that neither wait for MSBuild nor reference one that does.
func (p *plan) withoutMSBuild(e *evaluator) *plan {
	e.dropUnusableReferences()
	return &plan{stale: slices.DeleteFunc(slices.Clone(p.stale), func(project *plannedProject) bool {
		return slices.ContainsFunc(e.closure(e.evaluated[project.path]), func(v *evaluated) bool { return v.needsMSBuild != nil })
	})}
}

func walk(in *input, last *record, e *evaluator, restored []*plannedProject) *plan {
	p, byPath := &plan{restored: restored}, map[string]*plannedProject{}
	paths := slices.Clone(in.roots)
	for _, project := range restored {
		byPath[project.path], paths = project, append(paths, project.references...)
	}
	for len(paths) > 0 {
		var next, stalePaths []string
		for _, path := range paths {
			if path = e.spellings.of(path); byPath[path] != nil {
				continue
			}
			project := &plannedProject{path: path}
			if byPath[path] = project; in.switches.Force || in.switches.ForceEvaluate {
				project.reason = "RestoreForce or RestoreForceEvaluate asks for that"
			} else {
				project.reason = last.recall(project)
			}
			if project.reason != "" {
				p.stale, stalePaths = append(p.stale, project), append(stalePaths, path)
			}
			next = append(next, e.spellings.ofAll(project.references)...)
		}
		e.evaluateWithReferences(stalePaths)
		for _, path := range stalePaths {
			byPath[path].references = e.restoredWith(path)
			next = append(next, byPath[path].references...)
		}
		paths = next
	}
	p.all = slices.SortedFunc(maps.Values(byPath), func(a, b *plannedProject) int { return ordinal.ComparePaths(a.path, b.path) })
	return p
}

// complete gives each stale project its spec and closure. If any cannot be evaluated, nothing is restored, as with MSBuild.
func (p *plan) complete(in *input, e *evaluator) error {
	if len(p.stale) == 0 {
		return nil
	}
	if err := errors.Join(e.failures(), e.findCycle()); err != nil {
		e.diagnostics = append(e.diagnostics, e.notices()...)
		for _, v := range e.sorted() {
			if v.err != nil {
				e.diagnostics = append(e.diagnostics, v.diagnostics...)
			}
		}
		return err
	}
	e.dropUnusableReferences()
	parallel.Each(p.stale, runtime.GOMAXPROCS(0), func(project *plannedProject) {
		own := e.evaluated[project.path]
		project.spec, project.packagesConfig, project.reads = own.spec, own.packagesConfig, in.shared.Fork()
		project.diagnostics, project.engineWarnings = slices.Concat(e.notices(), own.diagnostics, own.entryDiagnostics), own.engineWarnings
		project.mayDiffer = project.path == in.path && in.hasTargetsAfterRestore() // Only its evaluation finds those.
		project.sdks, _ = e.sdks.UsedBy(project.path)
		project.reads.Include(in.shared)
		for _, other := range e.closure(own) {
			if other.fromMSBuild {
				project.mayDiffer, project.reason = true, "MSBuild evaluates "+filepath.Base(other.path)
			}
			if _, disputed := e.sdks.UsedBy(other.path); disputed {
				project.mayDiffer, project.reason = true, "projects ask for different versions of an SDK"
			}
			if project.reads.Include(other.reads); other.spec != nil {
				project.closure = append(project.closure, other.spec)
			}
		}
	})
	for _, project := range p.stale {
		if project.spec == nil && project.packagesConfig == "" && slices.Contains(in.roots, project.path) {
			if err := skip(project, in, e.evaluated[project.path]); err != nil {
				return err
			}
		}
	}
	return nil
}

const skippedProject = "NU1503"

// skip explains why a project that was asked for by name is not restored.
func skip(project *plannedProject, in *input, own *evaluated) error {
	if own.isMissing && in.isForNuGetExe() {
		project.reads.Include(in.reads)
		project.diagnostics = append(project.diagnostics, in.missingWarning(project.path))
		return nil
	}
	if own.isMissing {
		return diag.Errorf(in.positionOf(project.path), "MSB3202", "the project %s does not exist. Remove it from the solution, or correct its path.", project.path)
	}
	project.diagnostics = append(project.diagnostics, diag.Warningf(diag.In(project.path), skippedProject, "the project is skipped, because it does not import NuGet's targets."))
	return nil
}
