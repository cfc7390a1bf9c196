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
	name := id + " " + v.String()
	if f.Source != "" {
		name += " from " + f.Source
	}
	if worded, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return diag.Errorf(worded.Position, worded.Code, "The package %s cannot be installed. %s", name, worded.Message)
	}
	code := ""
	if errors.Is(err, ErrNoManifest) {
		code = "NU5037"
	}
	return diag.Errorf(diag.Position{}, code, "The package %s cannot be installed: %w.", name, err)
}
