// Package signature checks signed packages.
package signature

import (
	"github.com/nugettask/nugettask/internal/config"
	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/environ"
	"github.com/nugettask/nugettask/internal/nupkg"
)

// Check returns a diagnostic unless the package may be installed. trust is nil unless signatures are required.
func Check(_ *nupkg.Archive, trust *config.Trust, _ environ.Env) error {
	if trust != nil {
		return diag.Errorf(trust.Position, "", "signatureValidationMode=require is not supported.")
	}
	return nil
}
