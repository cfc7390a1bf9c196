package project

import (
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// engineWarnings reads what MSBuild itself does with the warnings of a restore that is started on this project.
// They change no file, so a value that is unknown counts as empty.
func engineWarnings(p *eval.Evaluation) dgspec.Warnings {
	read := func(property string) string {
		if value := p.Peek(property); value.Unknown == nil {
			return propfunc.Unescape(value.Text)
		}
		return ""
	}
	return dgspec.Warnings{
		AllAsErrors: isTrue(read("MSBuildTreatWarningsAsErrors")),
		NoWarn:      codes(read("MSBuildWarningsAsMessages")),
		AsErrors:    codes(read("MSBuildWarningsAsErrors")),
		NotAsErrors: codes(read("MSBuildWarningsNotAsErrors")),
	}
}
