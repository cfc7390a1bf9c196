package packagesdk

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Projects that are evaluated side by side get what a plain loop over them would give.
func TestInOrderChoosesAsOneAfterAnother(t *testing.T) {
	mention := rapid.Custom(func(t *rapid.T) choice {
		name, major := rapid.SampledFrom([]string{"A", "a", "B", "C"}).Draw(t, "name"), rapid.IntRange(1, 3).Draw(t, "major")
		return choice{Reference{Name: name}, version.New(major, 0, 0, 0)}
	})
	rapid.Check(t, func(t *rapid.T) {
		var projects []string
		asks, want := map[string][]choice{}, map[string]string{}
		for i, mentions := range rapid.SliceOfN(rapid.SliceOfN(mention, 0, 3), 1, 12).Draw(t, "projects") {
			projects = append(projects, fmt.Sprint("P", i))
			asks[projects[i]] = mentions
			for _, c := range mentions {
				if name := strings.ToLower(c.Name); want[name] == "" {
					want[name] = c.version.Key()
				}
			}
		}
		r := NewResolver(nil, nil)
		var finished sync.Map
		r.InOrder(projects, func(project string) {
			for _, c := range asks[project] {
				c.Project = project
				if _, err := r.choose(c); err != nil {
					return
				}
			}
			finished.Store(project, true)
		})
		for _, project := range projects {
			if _, ok := finished.Load(project); !ok {
				t.Fatalf("%s was never evaluated to its end", project)
			}
			used, _ := r.UsedBy(project)
			for _, c := range asks[project] {
				if name := strings.ToLower(c.Name); used[name] != want[name] {
					t.Fatalf("%s has %s %s, want %s", project, name, used[name], want[name])
				}
			}
		}
	})
}

func FuzzParseVersions(f *testing.F) {
	f.Add(`{"msbuild-sdks": {"House.Sdk": " 1.0.0", /* no */ "Other": {"a": 1},}}`)
	f.Add(`{"msbuild-sdks": []}`)
	f.Fuzz(func(t *testing.T, text string) {
		for name, v := range parseVersions("global.json", []byte(text)) {
			if name != strings.ToLower(name) || v != strings.TrimSpace(v) {
				t.Errorf("%q: %q is not normalized", name, v)
			}
		}
	})
}
