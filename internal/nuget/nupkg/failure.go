package nupkg

import (
	"errors"
	"io/fs"
	"os"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Failure words an error from installing f, and drops f from the cache if the fault may be in it.
func (f File) Failure(id string, v version.Version, err error) error {
	_, fromDisk := errors.AsType[*fs.PathError](err)
	if _, fromRename := errors.AsType[*os.LinkError](err); !fromDisk && !fromRename && f.Forget != nil {
		f.Forget()
	}
	if worded, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return diag.Errorf(worded.Position, worded.Code, "The package %s %s from %s cannot be installed. %s", id, v, f.Source, worded.Message)
	}
	code := ""
	if errors.Is(err, ErrNoManifest) {
		code = "NU5037"
	}
	return diag.Errorf(diag.Position{}, code, "The package %s %s from %s cannot be installed: %w.", id, v, f.Source, err)
}
