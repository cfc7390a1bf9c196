package nugetconfig

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Trust is what signatureValidationMode=require asks for: each package must come from one of the signers.
type Trust struct {
	Position diag.Position // of that setting
}

func newTrust(merged sections, get getenv) *Trust {
	mode := merged.find("config", "signatureValidationMode")
	if !strings.EqualFold(strings.TrimSpace(mode.value(get)), "require") {
		return nil
	}
	return &Trust{Position: mode.Position}
}
