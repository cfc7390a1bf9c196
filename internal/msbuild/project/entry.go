package project

import (
	"path/filepath"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/tasks"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Entry is the build in which MSBuild runs the target Restore. It is of the file that the user named, a project or a solution,
// and stands apart from those that make the projects' specs. Its targets can choose the projects, set restore's options, warn or fail.
type Entry struct {
	// Projects are those to restore.
	Projects []string
	// Switches hold for every project. They are complete after Begin.
	Switches    dgspec.Switches
	StaticGraph bool
	// Configuration and Platform are what Directory.Solution.props has chosen, or empty.
	Configuration, Platform string

	e        *eval.Evaluation
	build    *eval.Build
	reported int // how many of the evaluation's warnings have been returned
}

const projectItems = "RestoreGraphProjectInputItems"

// entryTargets lacks the body of Restore, which is the caller's.
var entryTargets = sync.OnceValue(func() *eval.TargetTable[*Entry] {
	return eval.NewTargetTable(tasks.All(), []eval.ToolsetTarget[*Entry]{
		{Name: "_LoadRestoreGraphEntryPoints", Do: (*Entry).offerProjects},
		{Name: "_FilterRestoreGraphProjectInputItems", DependsOn: "_LoadRestoreGraphEntryPoints", Do: (*Entry).readProjects},
		{Name: "_GetAllRestoreProjectPathItems", DependsOn: "_FilterRestoreGraphProjectInputItems"},
		{Name: "_GenerateRestoreGraph", DependsOn: "_FilterRestoreGraphProjectInputItems _GetAllRestoreProjectPathItems"},
		{Name: "Restore", DependsOn: "_GenerateRestoreGraph", Do: (*Entry).readSwitches},
	})
})

func isStaticGraph(e *eval.Evaluation) bool { return e.Is("RestoreUseStaticGraphEvaluation", "true") }

func hasRestoreHooks(e *eval.Evaluation) bool {
	return e.HasTargets() && (e.HasTarget("Restore") || len(e.HooksWhere(entryTargets().Has)) > 0)
}

// Entry evaluates a project for the build of Restore. It is worth it only if the project's Result has HasRestoreHooks.
func (l *Loader) Entry(path string, rec *inputs.Recorder) (*Entry, error) {
	found, globals, err := l.prepare(path, rec)
	if err != nil {
		return nil, err
	}
	return &Entry{e: found.EvaluateInFull(rec, path, globals).Evaluation}, nil
}

// solutionPresets are what the project that MSBuild makes of a solution has, and ours lacks.
var solutionPresets = sync.OnceValue(func() *eval.Presets {
	return eval.ParsePresets(`[start] MSBuildToolsPath? MSBuildBinPath? MSBuildExtensionsPath? MSBuildExtensionsPath32? MSBuildSDKsPath? MSBuildVersion?
		MSBuildStartupDirectory? MSBuildRuntimeType=Core MSBuildIsRestoring=true OS?
		[solution] Configuration? Platform? CurrentSolutionConfigurationContents? RestoreRecursive=true @ProjectReference @SolutionConfiguration`)
})

// SolutionEntry evaluates the files that MSBuild imports into a solution. It returns nil if there are none.
// The global properties must describe the solution.
func SolutionEntry(rec *inputs.Recorder, path string, globals map[string]string) *Entry {
	var engine eval.Engine
	e := engine.Start(eval.Request{
		Path: path + ".metaproj", Recorder: rec, Presets: solutionPresets(), SkipBadImports: true,
		Globals: append(propertiesOf(globals), eval.Property{Name: globalprops.UseTargets, Value: "false"}),
	})
	importBeside := func(prefix string) {
		if file := filepath.Join(e.Dir(), prefix+filepath.Base(path)+".targets"); rec.IsFile(file) {
			e.ImportFile(file)
		}
	}
	importAbove := func(kind, file string) {
		if e.Default("DirectorySolution"+kind+"Path", propfunc.Escape(e.FileAbove(file))); !e.Is("ImportDirectorySolution"+kind, "false") {
			e.Import(e.Peek("DirectorySolution" + kind + "Path"))
		}
	}
	e.Activate(solutionPresets().Group("start"))
	importBeside("before.")
	importAbove("Props", "Directory.Solution.props")
	configuration, platform := e.Get("Configuration"), e.Get("Platform")
	e.Activate(solutionPresets().Group("solution"))
	e.DefineToolsetTargets(eval.CommonTargets)
	importBeside("after.")
	importAbove("Targets", "Directory.Solution.targets")
	if len(e.Files()) == 1 && e.Err() == nil && !isStaticGraph(e) {
		return nil
	}
	return &Entry{e: e, Configuration: configuration, Platform: platform, StaticGraph: isStaticGraph(e)}
}

// Begin runs the targets up to the restore itself, given the projects that the file names.
// An *eval.Unknown says that only dotnet restore can run them.
//
// With quiet set, the hooks on Restore run only for the options that they set: neither their messages nor their failures count.
func (n *Entry) Begin(projects []string, quiet bool) ([]*diag.Diagnostic, error) {
	n.Projects, n.build = projects, entryTargets().Start(n.e, n)
	n.build.Private = privateNames
	n.build.Run("_GenerateRestoreGraph")
	n.readSwitches()
	diagnostics, err := n.take()
	if err != nil {
		return diagnostics, err
	}
	n.build.RunWithoutHooksAfter("Restore")
	more, err := n.take()
	if quiet {
		return diagnostics, nil
	}
	return slices.Concat(diagnostics, more), err
}

// HasEnd reports whether End has anything to do.
func (n *Entry) HasEnd() bool { return n.build.HasHooksAfter("Restore") }

// End runs the targets that follow a restore that has succeeded. rec shows the disk as the restore has left it.
func (n *Entry) End(rec *inputs.Recorder) ([]*diag.Diagnostic, error) {
	n.e.UseRecorder(rec)
	n.build.RunHooksAfter("Restore")
	return n.take()
}

// take returns what the targets have said since the last call.
func (n *Entry) take() ([]*diag.Diagnostic, error) {
	said := n.e.Warnings()[n.reported:]
	n.reported += len(said)
	return said, n.e.Err()
}

func (n *Entry) offerProjects() {
	items := n.e.Items(projectItems)
	for _, path := range eval.SplitList(n.e.Final("RestoreGraphProjectInput")) {
		items = append(items, eval.NewItem(path))
	}
	if len(items) == 0 {
		for _, path := range n.Projects {
			items = append(items, eval.NewItem(path))
		}
	}
	n.e.SetItems(projectItems, items)
}

func (n *Entry) readProjects() {
	offered := n.Projects
	n.Projects = nil
	for _, it := range n.e.Items(projectItems) {
		n.Projects = append(n.Projects, eval.FullPath(n.e.Dir(), it.Include))
	}
	if isProject := filepath.Ext(n.e.Path()) != ".metaproj"; isProject && !slices.Equal(n.Projects, offered) {
		n.e.Fail(&eval.Unknown{At: diag.In(n.e.Path()), Construct: "the items " + projectItems})
	}
}

func (n *Entry) readSwitches() {
	if switches := dgspec.SwitchesOf(n.e.Is); n.e.Err() == nil {
		n.Switches = switches
	}
}
