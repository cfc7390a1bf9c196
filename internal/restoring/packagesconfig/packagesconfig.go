// Package packagesconfig restores packages.config files, as `nuget restore` does.
//
// Exactly the listed packages are unpacked, each into <packages>/<Id>.<Version> as its manifest spells them.
// A package comes from the global packages folder, or else from the first source that has it: folders, then servers,
// then fallback sources. A download is also installed in the global packages folder.
//
// It differs from NuGet in that sources are asked in a fixed order, and that a package is unpacked beside its place
// and renamed, so a run that is killed leaves no cut file there.
package packagesconfig

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Project is a packages.config file, with what is known of the project that it belongs to.
type Project struct {
	File string

	// The rest is zero for a file without a project.
	Path      string
	Name      string
	Framework framework.Framework
	Lock      dgspec.Lock
	Audit     *dgspec.Audit
	Warnings  dgspec.Warnings
}

// Options say what to restore. Paths are absolute, apart from sources and the lock file.
type Options struct {
	Dir      string
	Env      environ.Env
	Projects []Project

	SolutionDir     string // the solution's folder, or -SolutionDirectory
	PackagesDir     string
	ConfigFile      string
	Sources         []string // names, URLs, or paths from Dir; they replace the configured ones
	FallbackSources []string
	SaveMode        string      // nupkg, nuspec, or both with a semicolon
	Lock            dgspec.Lock // it overrides that of each project
	NoCache         bool        // do not take packages from the global packages folder
	DirectDownload  bool        // do not add packages to it
	Serial          bool
	RequireConsent  bool

	// Configured, unless nil, is told where packages go and which sources are folders, before any is looked for.
	Configured func(packagesFolder string, folderFeeds []string)

	// What the run shares with other work.
	Reads  *inputs.Recorder
	Config *nugetconfig.Loader
	Feeds  *feed.Pool
	Stores *globalpackages.Pool
	// Log and Progress may be nil. Log gets notices as they happen.
	Log      func(*diag.Diagnostic)
	Progress func(done, total int)
}

// Result is what a restore did.
type Result struct {
	Folder            string
	Listed, Installed int
	Present           int // those that needed no work
	// Diagnostics are the warnings and errors, in a fixed order.
	Diagnostics []*diag.Diagnostic
}

// run is one call of Restore.
type run struct {
	Options
	settings *nugetconfig.Settings
	folder   *folder
	sources  []*nugetconfig.Source
	lists    [][]reference            // for each project
	hashes   memo.Map[string, string] // of the content of archives
	result   Result
	reported diag.Seen
}

// Restore installs what is missing. The error joins the errors among the diagnostics, or is that of ctx.
func Restore(ctx context.Context, options Options) (Result, error) {
	r := &run{Options: options}
	err := r.restore(ctx)
	if ctx.Err() != nil {
		return r.result, ctx.Err()
	}
	r.report(diag.From(err, diag.Position{})...)
	return r.result, diag.Failure(r.result.Diagnostics)
}

// report passes over nil.
func (r *run) report(list ...*diag.Diagnostic) {
	for _, d := range list {
		if d != nil && r.reported.Add(d) {
			r.result.Diagnostics = append(r.result.Diagnostics, d)
		}
	}
}

func (r *run) restore(ctx context.Context) error {
	wanted, err := r.readProjects()
	if err = errors.Join(err, r.configure()); err != nil {
		return err
	}
	if r.Configured != nil {
		r.Configured(r.folder.root, nugetconfig.Folders(r.sources))
	}
	r.result.Folder, r.result.Listed = r.folder.root, len(wanted)
	jobs := r.jobsFor(wanted)
	r.result.Present = len(wanted) - len(jobs)
	if slices.ContainsFunc(jobs, func(j job) bool { return j.refill == home{} }) {
		if err := r.checkAllowed(); err != nil {
			return err
		}
	}
	if len(jobs) > 0 {
		if r.installAll(ctx, jobs); diag.Failure(r.result.Diagnostics) != nil {
			return nil
		}
	}
	for _, p := range wanted {
		h := cmp.Or(r.folder.find(p), usualHome(p.id, p.version)) // It may have gone since.
		for _, saved := range r.folder.savedFiles(h) {
			r.Reads.StampExisting(saved)
		}
	}
	for i, project := range r.Projects {
		r.report(diag.From(r.checkLock(project, r.lists[i]), diag.In(project.File))...)
	}
	r.audit(ctx)
	return nil
}

// readProjects returns each package once.
func (r *run) readProjects() (wanted []reference, err error) {
	seen := map[string]bool{}
	for _, project := range r.Projects {
		list, listErr := readFile(r.Reads, project.File)
		r.lists, err = append(r.lists, list), errors.Join(err, listErr)
		r.report(retargeted(project, list))
		for _, p := range list {
			if !seen[p.key()] {
				seen[p.key()], wanted = true, append(wanted, p)
			}
		}
	}
	return wanted, err
}

func (r *run) configure() (err error) {
	switch {
	case r.ConfigFile != "":
		r.settings, err = r.Config.LoadFile(r.Reads, r.ConfigFile)
	case r.SolutionDir != "":
		r.settings, err = r.Config.LoadAsNuGetExe(r.Reads, filepath.Join(r.SolutionDir, ".nuget"))
	default:
		r.settings, err = r.Config.LoadAsNuGetExe(r.Reads, r.Dir)
	}
	if err != nil {
		return err
	}
	root := cmp.Or(r.PackagesDir, r.settings.RepositoryPath)
	if root == "" && r.SolutionDir == "" {
		return diag.Errorf(diag.Position{}, "", "It is not known where packages should go. Restore the solution, "+
			"give --packages-directory or --solution-directory, or set repositoryPath in nuget.config.")
	}
	mode, err := parseSaveMode(cmp.Or(r.SaveMode, r.settings.Value("config", "PackageSaveMode"), "nupkg"))
	if err != nil {
		return err
	}
	r.folder = openFolder(filepath.Clean(cmp.Or(root, filepath.Join(r.SolutionDir, "packages"))), mode, r.Env, r.Log)
	r.sources = r.orderedSources()
	return nil
}

func (r *run) orderedSources() []*nugetconfig.Source {
	fromFlags := func(list []string) (sources []*nugetconfig.Source) {
		for _, flag := range list {
			for text := range strings.FieldsFuncSeq(flag, func(c rune) bool { return c == ';' }) {
				sources = append(sources, r.settings.SourceFromFlag(text, r.Dir))
			}
		}
		return sources
	}
	primary := r.settings.Sources
	if len(r.Sources) > 0 {
		primary = fromFlags(r.Sources)
	}
	var folders, servers []*nugetconfig.Source
	for _, source := range primary {
		if source.Location.IsHTTP() {
			servers = append(servers, source)
		} else {
			folders = append(folders, source)
		}
	}
	return slices.Concat(folders, servers, fromFlags(r.FallbackSources))
}

// checkAllowed is asked only when something must be installed.
func (r *run) checkAllowed() error {
	var problems []error
	for _, source := range r.sources {
		if insecure := source.CheckSecure(); insecure != nil {
			problems = append(problems, insecure)
		}
	}
	isYes := func(text string) bool {
		return slices.Contains([]string{"true", "1"}, strings.ToLower(strings.TrimSpace(text)))
	}
	consent := isYes(cmp.Or(r.settings.Value("packageRestore", "enabled"), "true")) || isYes(r.Env.Get("EnableNuGetPackageRestore"))
	if r.RequireConsent && !consent {
		problems = append(problems, errors.New("Package restore is turned off under <packageRestore> in nuget.config. "+
			"Turn it on there, or set EnableNuGetPackageRestore=true."))
	}
	return errors.Join(problems...)
}
