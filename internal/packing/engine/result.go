package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// Result is what a run made and found. It is filled in after a failure too.
type Result struct {
	// Packages were written: for each project the main one, then any symbol package.
	Packages []Package
	// Tokens are those of the manifests that were read, with their values.
	Tokens []tokens.Use
	// Diagnostics holds every notice, warning and error.
	Diagnostics []*Diagnostic
}

// Diagnostic is a message with a severity, NuGet's code if it has one, and a position.
// Its Error method gives the line that MSBuild understands.
type Diagnostic = diag.Diagnostic

// Package is a file that was written.
type Package struct {
	Path        string
	ID, Version string
	Size        int64 // 0 in a dry run
	// UpToDate says that the file was left as it was, because nothing has changed. Entries is then nil.
	UpToDate bool
	// Reason says why it was packed, if it was.
	Reason string `json:"-"`
	// Entries are the packed files in order of their paths, without the manifest and the zip's own parts.
	Entries []Entry
}

// Entry is a file in a package.
type Entry struct {
	Path   string // in the package, with forward slashes
	Source string // on disk; a folder if the entry is the placeholder for an empty one
	Rule   string // the pattern, the item or the kind of build output that chose it
}

// withoutRepeats keeps the first of each diagnostic, from restore and from all projects.
//
// What a restore has just reported comes again from the assets file, which pack has to replay for the times when it does
// not restore. That file has no lines or columns, and spells a missing code "Undefined". So codes are not compared,
// and for restore's warnings (NU1xxx) neither is the place within the file.
func withoutRepeats(all []*diag.Diagnostic) []*diag.Diagnostic {
	var seen diag.Seen
	return slices.DeleteFunc(all, func(d *diag.Diagnostic) bool {
		compared := diag.Diagnostic{Position: d.Position, Message: d.Message}
		if strings.HasPrefix(d.Code, "NU1") {
			compared.Position = diag.In(d.Position.File)
		}
		return !seen.Add(&compared)
	})
}
