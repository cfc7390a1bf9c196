package engine

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// evaluator gets the specs of a run: from a graph file, from our own evaluation, or from MSBuild.
type evaluator struct {
	in      *input
	options *Options
	config  *nugetconfig.Loader
	sdks    *packagesdk.Resolver

	loader    *project.Loader // made when first needed
	evaluated map[string]*evaluated
	spellings spellings
	// diagnostics belong to no one project.
	diagnostics []*diag.Diagnostic
	entryErr    error // from the targets before Restore
}

// evaluated is what is known of one project file.
type evaluated struct {
	path             string
	spec             *dgspec.Project // nil if it has none
	references       []string
	alsoRestored     []string
	packagesConfig   string
	diagnostics      []*diag.Diagnostic
	entryDiagnostics []*diag.Diagnostic // from the targets before Restore
	engineWarnings   *dgspec.Warnings
	reads            *inputs.Recorder

	isMissing bool
	// fromMSBuild says that the spec rests on an answer of MSBuild's, which holds for this run alone.
	fromMSBuild  bool
	needsMSBuild error // why, until MSBuild has answered
	err          error
}

func newEvaluator(in *input, options *Options, config *nugetconfig.Loader, install packagesdk.Installer) *evaluator {
	e := &evaluator{in: in, options: options, config: config, sdks: packagesdk.NewResolver(config, install), evaluated: map[string]*evaluated{}}
	e.spellings = spellings{}
	if in.roots = e.spellings.ofAll(in.roots); in.graph != nil {
		for _, p := range in.graph.Projects {
			e.adopt(p, e.entry(p.Path))
		}
	}
	return e
}

func (e *evaluator) entry(path string) *evaluated {
	if path = e.spellings.of(path); e.evaluated[path] == nil {
		e.evaluated[path] = &evaluated{path: path, reads: e.in.shared.Fork()}
	}
	return e.evaluated[path]
}

func (e *evaluator) sorted() []*evaluated {
	return slices.SortedFunc(maps.Values(e.evaluated), func(a, b *evaluated) int { return strings.Compare(a.path, b.path) })
}

// adopt takes a spec that MSBuild made.
func (e *evaluator) adopt(p *dgspec.Project, into *evaluated) {
	p.Switches = e.in.switches
	into.spec, into.needsMSBuild, into.err, into.references = p, nil, nil, nil
	for _, reference := range p.References() {
		into.references = append(into.references, reference.Path)
	}
	p.Path = into.path
	e.spellings.applyTo(into)
	into.findPackagesConfig()
}

func (v *evaluated) findPackagesConfig() {
	if v.packagesConfig = ""; v.spec == nil || v.spec.Style != dgspec.PackageReference {
		v.packagesConfig = packagesconfig.OfProject(v.reads, v.path)
	}
}

func (e *evaluator) evaluateWithReferences(paths []string) {
	for len(paths) > 0 {
		var next []string
		for _, path := range paths {
			if path = e.spellings.of(path); e.evaluated[path] == nil {
				next = append(next, e.entry(path).path)
			}
		}
		if e.loader == nil && len(next) > 0 {
			e.loader = project.NewLoader(project.Options{
				Dir: e.options.Dir, GlobalProperties: e.in.globals, Config: e.config, StaticGraph: e.in.entry != nil && e.in.entry.StaticGraph,
				SDK: sdkmodel.Options{PackageSDKs: e.sdks, AcceptNewer: e.options.Evaluator == Native},
			})
		}
		e.sdks.InOrder(next, func(path string) { e.evaluate(e.evaluated[path]) })
		paths = nil
		for _, path := range next {
			e.spellings.applyTo(e.evaluated[path])
			paths = append(paths, e.evaluated[path].references...)
		}
	}
}

// evaluate runs even when MSBuild is to be asked, since a watcher needs its reads.
func (e *evaluator) evaluate(v *evaluated) {
	if _, err := v.reads.ReadFile(v.path); errors.Is(err, fs.ErrNotExist) || e.in.graph != nil {
		v.isMissing = true
		return
	}
	*v = evaluated{path: v.path, reads: v.reads} // This may be a second try: see InOrder.
	result, err := e.loader.Load(v.path, v.reads)
	_, isUnknown := errors.AsType[*project.NeedsMSBuild](err)
	if v.path == e.in.path && result.Spec != nil {
		e.in.switches = result.Spec.Switches
	}
	if v.spec = result.Spec; isUnknown {
		v.spec = nil
	}
	if v.findPackagesConfig(); result.HasRestoreHooks && v.path == e.in.path && v.packagesConfig == "" {
		e.beginProject(v)
	}
	if v.spec != nil {
		v.spec.Switches = e.in.switches
	}
	switch {
	case e.options.Evaluator == MSBuild:
		v.spec, v.needsMSBuild = nil, diag.Errorf(diag.In(v.path), "", "--evaluator=msbuild asks for MSBuild.")
	case v.packagesConfig != "" && err != nil:
		// That file needs nothing of its project, which often imports what only Visual Studio has.
		v.spec = nil
	case isUnknown:
		v.needsMSBuild = err
	default:
		v.references, v.diagnostics, v.err = result.References, result.Diagnostics, err
		if v.packagesConfig != "" { // Its packages.config is restored without MSBuild, which a C++ project would call for.
			v.references = slices.DeleteFunc(slices.Clone(v.references), func(path string) bool { return isCppWithoutPackages(v.reads, path) })
		}
		if v.path == e.in.path {
			v.engineWarnings = &result.EngineWarnings
		}
	}
}

// restoredWith returns the references that are restored along with a project.
func (e *evaluator) restoredWith(path string) []string {
	if e.in.switches.NoDependencies {
		return nil
	}
	v := e.evaluated[path]
	return slices.Concat(v.references, v.alsoRestored)
}

func (e *evaluator) notices() []*diag.Diagnostic {
	if e.loader == nil {
		return nil
	}
	return e.loader.Notices()
}

func (e *evaluator) hasFailed() bool {
	return slices.ContainsFunc(e.sorted(), func(v *evaluated) bool { return v.err != nil })
}

// failures joins the errors of evaluation. One in the spec itself is also left in the assets file, for the build to repeat.
func (e *evaluator) failures() error {
	var all []error
	for _, v := range e.sorted() {
		all = append(all, v.err)
		if problems := diag.From(v.err, diag.Position{}); len(problems) > 0 && problems[0].Code == "NU1105" && v.spec != nil && v.spec.OutputPath != "" {
			var w jsonfile.Writer
			assets.EncodeUnreadable(&w, v.path, v.spec.OutputPath, []restorelog.Entry{restorelog.Errorf("NU1105", "%s", problems[0].Message)})
			_, err := atomicfile.Update(filepath.Join(v.spec.OutputPath, assets.FileName), w.Bytes)
			all = append(all, err)
		}
	}
	return errors.Join(all...)
}
