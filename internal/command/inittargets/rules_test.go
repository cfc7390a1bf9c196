package inittargets

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// These hold the file to the forms that were proven on the real MSBuild, which no test here can run.

func targets(t *testing.T) map[string]*xmlfile.Element {
	root, err := xmlfile.Parse(Name, Content())
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]*xmlfile.Element{}
	for target := range root.Named("Target") {
		byName[target.Attr("Name")] = target
	}
	return byName
}

func TestNoTargetAttachesItselfToTheSDKs(t *testing.T) {
	for name, target := range targets(t) {
		if hooks := target.Attr("BeforeTargets") + target.Attr("AfterTargets"); hooks != "" {
			t.Errorf("%s is attached to %s", name, hooks)
		}
	}
}

func TestOneFaultMakesOneError(t *testing.T) {
	restore := targets(t)["_NuGetTaskRestore"]
	exec := restore.Child("Exec")
	code := "'$(" + exec.Child("Output").Attr("PropertyName") + ")'"
	if want := code + " != '0' and " + code + " != '1'"; exec.Attr("IgnoreExitCode") != "true" || restore.Child("Error").Attr("Condition") != want {
		t.Errorf("Exec must ignore the exit code, and an Error must follow if %s", want)
	}
}

func TestTheMSBuildServerAndRestorePropertiesAreLeftToNuGet(t *testing.T) {
	condition := targets(t)["_NuGetTaskFind"].Attr("Condition")
	pattern, ok := strings.CutPrefix(condition, "!$([System.Text.RegularExpressions.Regex]::IsMatch($([System.Environment]::CommandLine), '")
	if !ok {
		t.Fatalf("the condition is %q", condition)
	}
	for line, want := range map[string]bool{
		"MSBuild.dll /nologo /nodemode:8":          true,
		"MSBuild.dll -restore -rp:A=1":             true,
		"MSBuild.dll -restore -RestoreProperty:A=": true,
		"MSBuild.dll -restore -p:A=1 /src/rp/A":    false,
	} {
		if got := regexp.MustCompile(strings.TrimSuffix(pattern, "'))")).MatchString(line); got != want {
			t.Errorf("%q is left to NuGet: %v, want %v", line, got, want)
		}
	}
}
