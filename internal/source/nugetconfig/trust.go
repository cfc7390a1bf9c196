package nugetconfig

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Trust is the demand of signatureValidationMode=require: each package must come from one of the signers.
type Trust struct {
	Position diag.Position // of the demand
}

func newTrust(merged sections, get getenv) *Trust {
	mode := merged.find("config", "signatureValidationMode")
	if !strings.EqualFold(strings.TrimSpace(mode.value(get)), "require") {
		return nil
	}
	return &Trust{Position: mode.Position}
}
