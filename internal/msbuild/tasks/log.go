package tasks

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// message shows what dotnet restore does at its usual verbosity: only messages of high importance.
var message = eval.Task{Parameters: "Text Importance Code File HelpKeyword IsCritical", Run: func(c *eval.TaskCall) error {
	if strings.EqualFold(strings.TrimSpace(c.Text("Importance")), "high") || c.Bool("IsCritical", false) {
		if text := c.Text("Text"); text != "" {
			c.Log(diag.Infof(c.At, "%s", text))
		}
	}
	return nil
}}

const logParameters = "Text Code File HelpKeyword HelpLink"

// warning obeys MSBuild's own settings for warnings, which take in NoWarn and WarningsAsErrors but not TreatWarningsAsErrors.
// As in MSBuild, a warning that is made an error fails the run, but stops nothing.
var warning = eval.Task{Parameters: logParameters, Effect: eval.Acts, Run: func(c *eval.TaskCall) error {
	d := diag.Warningf(origin(c), strings.TrimSpace(c.Text("Code")), "%s", text(c))
	lists := func(property string) bool {
		return d.Code != "" && slices.ContainsFunc(eval.SplitList(strings.ReplaceAll(c.Get(property), ",", ";")),
			func(code string) bool { return strings.EqualFold(code, d.Code) })
	}
	switch {
	case lists("MSBuildWarningsAsMessages"):
		return nil
	case lists("MSBuildWarningsAsErrors"), c.Is("MSBuildTreatWarningsAsErrors", "true") && !lists("MSBuildWarningsNotAsErrors"):
		d.Severity = diag.Error
	}
	c.Log(d)
	return nil
}}

var errorTask = eval.Task{Parameters: logParameters, Effect: eval.Acts, Run: func(c *eval.TaskCall) error {
	return diag.Errorf(origin(c), strings.TrimSpace(c.Text("Code")), "%s", text(c))
}}

func text(c *eval.TaskCall) string { return cmp.Or(c.Text("Text"), "(No message specified)") }

func origin(c *eval.TaskCall) diag.Position {
	if file := strings.TrimSpace(c.Text("File")); file != "" {
		return diag.In(eval.FullPath(c.Dir(), file))
	}
	return c.At
}
