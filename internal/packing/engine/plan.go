package engine

import (
	"path/filepath"
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/fastfile"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// plan is all that goes into one package. Nothing after it knows where it came from.
type plan struct {
	manifest *nuspec.Manifest
	files    []file // in order of their paths
	output   string
	modified time.Time // of the manifest
	date     time.Time // of every entry, unless zero
	// unanalyzed is set for the symbol package of a project, which NuGet gives no warnings for.
	unanalyzed bool
	// ifEmpty is the error if there are no files, where they are a must.
	ifEmpty *diag.Diagnostic
}

// file is one entry of a plan.
type file struct {
	path        string // in the package
	source      string
	rule        *nuspec.FileRule
	data        []byte // in place of the content of source, unless nil
	placeholder bool   // for the empty folder source
	fastfile.Info
}

// find returns the file with exactly this path, or nil.
func (p *plan) find(path string) *file {
	if i := slices.IndexFunc(p.files, func(f file) bool { return f.path == path }); i >= 0 {
		return &p.files[i]
	}
	return nil
}

// without returns a copy of p that lacks the files whose paths match.
func (p *plan) without(patterns ...string) *plan {
	smaller := *p
	smaller.files = slices.Clone(p.files)
	for _, pattern := range patterns {
		compiled := glob.CompileFiles(pattern)
		smaller.files = slices.DeleteFunc(smaller.files, func(f file) bool { return compiled.Match(f.path) })
	}
	return &smaller
}

// split returns the packages to write: the main one, then any symbol package.
func (r *run) split(whole *plan) []*plan {
	m := whole.manifest
	whole.output = r.outputPath(m, NoSymbols)
	if r.options.Symbols == NoSymbols || r.options.Install {
		return []*plan{whole}
	}
	library := whole.without("**/*.pdb", "src/**/*")
	if len(whole.files) > 0 {
		library.ifEmpty = diag.Errorf(m.Position, "NU5004", "with symbols and source set apart, no file is left for the main package")
	}
	symbols := whole.without("content/**/*", "tools/**/*.ps1")
	symbols.output = r.outputPath(m, r.options.Symbols)
	symbols.ifEmpty = diag.Errorf(m.Position, "NU5005", "there is no file for the symbol package; add the .pdb files to <files>")
	if r.options.Symbols == Snupkg {
		symbols.manifest = m.ForSymbols()
		symbols.files = onlySymbols(symbols.files)
	}
	return []*plan{library, symbols}
}

func onlySymbols(files []file) []file {
	return slices.DeleteFunc(files, func(f file) bool { return !ordinal.HasSuffixFold(f.path, ".pdb") })
}

func (r *run) outputPath(m *nuspec.Manifest, format SymbolFormat) string {
	name := m.ID
	if !r.options.NoVersionInName {
		name += "." + m.Version.String()
	}
	switch format {
	case Snupkg:
		name += ".snupkg"
	case NoSymbols:
		name += ".nupkg"
	default:
		name += ".symbols.nupkg"
	}
	return filepath.Join(r.options.abs(r.options.OutputDir), name)
}
