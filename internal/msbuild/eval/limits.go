package eval

import (
	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Limits, far above real use. Without them a few lines that double a value, a list or the imports take all memory or time.
const (
	maxValueSize   = propfunc.MaxSize
	maxImportDepth = 128
	maxImports     = 4096
	// maxReferences bounds the brackets, commas and dots in the expressions of one file, since each may become a part.
	maxReferences = 250_000
	// maxExpansion is for all the text and items that one evaluation makes, and the files that it imports.
	maxExpansion = 96 << 20
	// The bytes that an item and one of its metadata count for, besides their text, and one byte of an imported file.
	itemCost, metadataCost, importCost = 256, 64, 8
	pointerCost                        = 8
	// maxTargetSteps is for the batches of one project, and the times that its targets are asked for.
	maxTargetSteps = 100_000
	maxTargetDepth = 500
)

// spend counts bytes against maxExpansion. Past it the evaluation has failed, even under a condition that is unknown.
func (e *Evaluation) spend(size int, at *diag.Position) *Unknown {
	if e.spent += size; e.spent <= maxExpansion {
		return nil
	}
	return e.pastLimit(at, "The project expands to more than the limit of %d MiB. Look for a value or a list that is built from itself.", maxExpansion>>20)
}

// made counts the bytes of one value against maxExpansion.
func (e *Evaluation) made(size int, at *diag.Position) *Unknown {
	if size > maxValueSize {
		return e.pastLimit(at, "The value is longer than the limit of %d MiB.", maxValueSize>>20)
	}
	return e.spend(size, at)
}

// pastLimit fails the evaluation. at may be nil.
func (e *Evaluation) pastLimit(at *diag.Position, format string, args ...any) *Unknown {
	place := diag.In(e.request.Path)
	if at != nil {
		place = *at
	}
	e.spent = maxExpansion + 1
	e.Fail(diag.Errorf(place, "", format, args...))
	return &Unknown{At: place, Construct: "what is past a limit"}
}

func (it *Item) cost() int { return itemCost + len(it.Include) + metadataCost*len(it.metadata) }

func (e *Evaluation) mayImport(doc *document, at diag.Position) bool {
	if e.imports.count++; e.imports.count > maxImports || e.imports.depth == maxImportDepth {
		_ = e.pastLimit(&at, "The project has more than the limit of %d imports, or of %d inside one another.", maxImports, maxImportDepth)
	}
	return e.spend(importCost*doc.size, &at) == nil
}

// countStep counts a batch or a target against maxTargetSteps, and reports whether the build may go on.
func (e *Evaluation) countStep(at *diag.Position) bool {
	if e.targetSteps++; e.targetSteps > maxTargetSteps {
		_ = e.pastLimit(at, "The project's targets run more than the limit of %d batches. Look for batches within batches.", maxTargetSteps)
	}
	return e.err == nil
}
