//go:build unix

package dotnet

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestLogKeepsCodesPositionsAndProjects(t *testing.T) {
	l := readLog("  Determining projects to restore...\r\n" +
		"/src/A (x)/A.csproj : warning NU1504: Duplicate items: P 1.0, P [2.0]. [/src/All.sln]\r\n" +
		"/src/B/B.csproj : warning NU1604: P has no lower bound [1.0]\n" +
		"/src/Own.targets(3,5): warning : Mind: the gap [/src/A/A.csproj::TargetFramework=net10.0]\n" +
		"/src/A/A.csproj(7,5,7,9): error MSB4019: No import. [/src/A/A.csproj]\n" +
		"MSBUILD : error MSB1009: Project file does not exist.\n")
	var got []string
	for _, w := range l.warnings {
		got = append(got, w.Error(), w.Project)
	}
	for _, err := range l.errors {
		got = append(got, err.Error())
	}
	want := []string{
		"/src/A (x)/A.csproj: warning NU1504: Duplicate items: P 1.0, P [2.0]. [/src/All.sln]", "/src/All.sln",
		"/src/B/B.csproj: warning NU1604: P has no lower bound [1.0]", "/src/B/B.csproj",
		"/src/Own.targets(3,5): warning : Mind: the gap [/src/A/A.csproj]", "/src/A/A.csproj",
		"/src/A/A.csproj(7,5): error MSB4019: No import.",
		"nugettask : error MSB1009: Project file does not exist.",
		"Determining projects to restore...",
	}
	if diff := cmp.Diff(want, append(got, l.other...)); diff != "" {
		t.Error(diff)
	}
}
