package engine

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// planner makes the plans for one manifest or project. Its methods return an error, or else leave their errors in the log.
type planner struct {
	options Options // a copy, which the project's properties may change
	input   string
	reads   *inputs.Recorder
	log     *jobLog
}

// plan returns the main package, then any symbol package. A project that is not packable has neither.
func (pl *planner) plan(ctx context.Context, w *workspace, e evaluation) ([]*plan, error) {
	plans, err := pl.planContent(ctx, w, e)
	if err != nil || pl.log.failed() {
		return plans, err
	}
	date, isNow, err := fixedDate(pl.reads, &pl.options)
	for _, p := range plans {
		p.date, p.datedNow = date, isNow
		p.unanalyzed = p.unanalyzed || pl.options.NoAnalysis
		p.install, p.manifestPath = pl.options.Install, pl.log.manifestPath
	}
	return plans, err
}

func (pl *planner) planContent(ctx context.Context, w *workspace, e evaluation) ([]*plan, error) {
	switch {
	case e.described != nil:
		if pl.log.report(e.warnings...); !pl.options.DryRun {
			if err := pl.reads.WritePending(); err != nil {
				return nil, diag.Errorf(diag.In(pl.input), "", "cannot write what the project's targets ask for: %w", err)
			}
			defer pl.reads.RenewListings()
		}
		return pl.planSDKProject(e.described)
	case e.needsMSBuild != nil:
		described, err := pl.describeWithMSBuild(ctx, e.globals, e.needsMSBuild)
		if err != nil {
			return nil, err
		}
		return pl.planSDKProject(described)
	case e.classic != nil && w.classic:
		return pl.planClassicProject(e.classic, w.builds, w.solutionDir)
	case e.classic != nil: // in a solution
		if e.classic.Peek("Language").Text != "" {
			pl.log.report(diag.Infof(diag.In(pl.input), "%s is a classic project, and is left out; pack it on its own.", filepath.Base(pl.input)))
		}
		return nil, nil
	case pl.options.property(globalprops.InMSBuild) == "true":
		return pl.planGenerated(ctx, pl.input)
	}
	return pl.planManifest(pl.input)
}

// projectPlan plans a package of a project: the files that a manifest's rules chose, then the project's own where there is room.
func (pl *planner) projectPlan(m *nuspec.Manifest, kind SymbolFormat, files []file, chosen []nuspec.ChosenFile) (*plan, error) {
	files = slices.Clone(files)
	sources := map[string]string{}
	for _, f := range files {
		sources[strings.ToLower(f.path)] = f.source
	}
	for _, c := range chosen {
		f := file{path: join("", c.Path), source: c.Source, rule: &nuspec.FileRule{Source: c.Rule, Position: c.Position}}
		if first, taken := sources[strings.ToLower(f.path)]; !taken {
			sources[strings.ToLower(f.path)], files = f.source, append(files, f)
		} else if kind == NoSymbols || strings.HasPrefix(f.path, "src/") && first != f.source {
			pl.log.report(diag.Warningf(c.Position, "NU5118", "%s is left out, because the package already has %s", f.source, f.path))
		}
	}
	if kind == Snupkg {
		m, files = m.ForSymbols(), onlySymbols(files)
	}
	info, err := pl.reads.Stat(pl.input)
	base := pl.options.basePathOr(filepath.Dir(pl.input))
	return &plan{
		manifest: m, files: pl.finalFiles(files, m, base), output: pl.options.outputPath(m, kind), modified: info.Modified,
		symbols: kind != NoSymbols, unanalyzed: kind != NoSymbols,
	}, err
}

// finalFiles gives the files of a plan: without the excluded ones, in order, and with their sizes and dates. It reports what goes wrong.
func (pl *planner) finalFiles(files []file, m *nuspec.Manifest, base string) []file {
	files = pl.exclude(files, m, base)
	sortFiles(files)
	files = slices.CompactFunc(files, func(a, b file) bool { return a.path == b.path && a.source == b.source })
	pl.log.report(diag.From(measure(pl.reads, files), m.Position)...)
	return files
}
