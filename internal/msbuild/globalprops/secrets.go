package globalprops

import (
	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Secrets returns the values that must not be shown or kept.
func (p Set) Secrets() secret.Values { return secret.In(p, propfunc.Unescape) }
