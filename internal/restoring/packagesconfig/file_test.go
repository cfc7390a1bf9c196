package packagesconfig

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
)

func TestIsFile(t *testing.T) {
	for path, want := range map[string]bool{
		"a/packages.config": true, "Packages.My.App.CONFIG": true, "nuget.config": false, "packages.lock.json": false, "packages.config/a": false,
	} {
		if IsFile(path) != want {
			t.Errorf("IsFile(%q) is not %v", path, want)
		}
	}
}

func TestRetargeted(t *testing.T) {
	for _, c := range []struct{ project, listed, want string }{
		{"net48", "net48 .NETFramework4.8 NET48", ""},
		{"", "net45", ""},
		{"net48", "net48 net40-client", "P1 (net40-client)."},
		{"net48", strings.Repeat("net45 ", 7), "P4 (net45) and 2 more."},
	} {
		project := Project{Path: "App.csproj"}
		if c.project != "" {
			project.Framework = framework.Parse(c.project)
		}
		references := []reference{{id: "Unmarked"}}
		for i, name := range strings.Fields(c.listed) {
			references = append(references, reference{id: fmt.Sprint("P", i), framework: name})
		}
		if got := retargeted(project, references); (got == nil) != (c.want == "") || got != nil && !strings.Contains(got.Message, c.want) {
			t.Errorf("%v: got %v", c, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`<packages><package id="A" version="1.0-a" allowedVersions="[1,2)" targetFramework="net45" /></packages>`)
	f.Fuzz(func(t *testing.T, text string) {
		references, err := parse("packages.config", []byte(text))
		for _, p := range references {
			if err == nil && !nupkg.SafeID(p.id+"."+p.version.Legacy()) && len(p.id+p.version.Legacy()) < 200 {
				t.Errorf("%q is no safe name for a folder", p)
			}
		}
	})
}
