package engine

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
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
	datedNow bool      // date is the time of the run
	symbols  bool      // it is a symbol package
	// unanalyzed skips the warnings. NuGet gives none for the symbol package of a project.
	unanalyzed bool
	// install also writes the manifest and the package's hash, but never over manifestPath, the manifest that was read.
	install      bool
	manifestPath string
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
	filestat.Info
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

func onlySymbols(files []file) []file {
	return slices.DeleteFunc(files, func(f file) bool { return !ordinal.HasSuffixFold(f.path, ".pdb") })
}

func sortFiles(files []file) {
	slices.SortStableFunc(files, func(a, b file) int {
		return cmp.Or(strings.Compare(a.path, b.path), strings.Compare(a.source, b.source))
	})
}

func (p *plan) describe(size int64) Package {
	entries := make([]Entry, len(p.files))
	for i, f := range p.files {
		entries[i] = Entry{Path: f.path, Source: f.source, Rule: f.rule.Source}
	}
	return Package{Path: p.output, ID: p.manifest.ID, Version: p.manifest.Version.Full(), Size: size, Entries: entries}
}
