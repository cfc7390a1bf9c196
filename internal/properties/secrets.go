package properties

import (
	"github.com/nugettask/nugettask/internal/propfunc"
	"github.com/nugettask/nugettask/internal/secret"
)

// Secrets returns the values that must not be shown or kept.
func (p Set) Secrets() secret.Values { return secret.In(p, propfunc.Unescape) }
