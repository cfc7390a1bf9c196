package resolve

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// world is written as "App: A/1 Lib; Lib: B/1!; A/1: B/[2]; B/2". A name without a version is a project,
// the first of which is the root. ! marks PrivateAssets=all, "pin:" is a table of the project before it, and "prune:" of the root.
type world struct {
	projects []*dgspec.Project
	packages []*nuspec.Package
}

type found struct{ manifest *nuspec.Package }

func (f found) Manifest() (*nuspec.Package, error) { return f.manifest, nil }

func (w *world) find(id string, versions *version.Range) Search {
	best := &nuspec.Package{}
	for _, p := range w.packages {
		if strings.EqualFold(p.ID, id) && versions.IsBetter(best.Version, p.Version) {
			best = p
		}
	}
	if best.ID == "" {
		return found{}
	}
	return found{best}
}

func parseRows(text string) (rows []dgspec.VersionRow) {
	for word := range strings.FieldsSeq(text) {
		id, versions, _ := strings.Cut(strings.TrimSuffix(word, "!"), "/")
		r, _ := version.ParseRange(versions)
		rows = append(rows, dgspec.VersionRow{ID: id, Range: r})
	}
	return rows
}

func parseWorld(text string) *world {
	w := &world{}
	for statement := range strings.SplitSeq(text, ";") {
		subject, needs, _ := strings.Cut(strings.TrimSpace(statement), ":")
		switch id, v, isPackage := strings.Cut(subject, "/"); {
		case id == "pin":
			last := w.projects[len(w.projects)-1]
			last.Central = dgspec.Central{Enabled: true, TransitivePinning: true}
			last.Targets[0].CentralVersions = dgspec.NewVersionTable(parseRows(needs))
		case id == "prune":
			w.projects[0].Targets[0].Prune = dgspec.NewVersionTable(parseRows(needs))
		case isPackage:
			group := nuspec.Group[nuspec.Dependency]{Framework: framework.Any}
			for _, row := range parseRows(needs) {
				group.Items = append(group.Items, nuspec.Dependency{ID: row.ID, Range: cmp.Or(row.Range, version.All)})
			}
			w.packages = append(w.packages, &nuspec.Package{ID: id, Version: version.MustParse(v), Dependencies: nuspec.Groups[nuspec.Dependency]{group}})
		default:
			w.projects = append(w.projects, parseProject(id, needs))
		}
	}
	return w
}

func parseProject(name, needs string) *dgspec.Project {
	t := &dgspec.Target{Framework: framework.Parse("net10.0")}
	for i, row := range parseRows(needs) {
		private := dgspec.DefaultPrivate
		if strings.HasSuffix(strings.Fields(needs)[i], "!") {
			private = dgspec.AllAssets
		}
		if row.Range == nil {
			t.Projects = append(t.Projects, dgspec.ProjectReference{Path: row.ID, Include: dgspec.AllAssets, Private: private})
		} else {
			t.Dependencies = append(t.Dependencies, dgspec.Dependency{ID: row.ID, Range: row.Range, Include: dgspec.AllAssets, Private: private})
		}
	}
	return &dgspec.Project{Path: name, Name: name, Version: version.MustParse("1"), Style: dgspec.PackageReference, Targets: []*dgspec.Target{t}}
}

func (w *world) resolve(s *Session, legacy bool) (*Graph, error) {
	return s.Resolve(Request{Project: w.projects[0], Target: w.projects[0].Targets[0], Closure: w.projects, Find: w.find, Legacy: legacy})
}

// outcome spells the nodes and then the codes: "A/1 Lib B? NU1605".
func outcome(g *Graph) string {
	var words []string
	for _, n := range g.Nodes {
		words = append(words, n.ID+[...]string{"/" + strings.Replace(n.Version.String(), ".0.0", "", 1), "", "?"}[n.Kind])
	}
	for _, entry := range slices.Concat(Surprises([]*Graph{g}, false), Disputes([]*Graph{g})) {
		words = append(words, entry.Code)
	}
	return strings.Join(words, " ")
}

func TestRules(t *testing.T) {
	for _, c := range []struct{ name, world, want, wantLegacy string }{
		{"lowest", "App: A/1; A/1; A/2", "A/1", ""},
		{"floating", "App: A/*; A/1; A/2; A/3-rc", "A/2", ""},
		{"next higher", "App: A/1; A/2; A/3", "A/2 NU1603", ""},
		{"missing", "App: A/1; A/1: B/2; B/1", "A/1 B?", ""},
		{"no lower bound", "App: A/(,2]; A/1", "A/1 NU1604", ""},
		{"cousins", "App: A/1 B/1; A/1: X/1; B/1: X/2; X/1; X/2; X/3", "A/1 B/1 X/2", ""},
		{"direct wins", "App: A/1 X/2; A/1: X/1; X/1; X/2", "A/1 X/2", ""},
		{"downgrade", "App: A/1 X/1; A/1: X/2; X/1; X/2", "A/1 X/1 NU1605", ""},
		{"nearer wins below the root", "App: A/1; A/1: B/1 X/1; B/1: X/2; X/1; X/2", "A/1 B/1 X/1 NU1605", ""},
		{"above a bound", "App: A/1 X/2; A/1: X/[1]; X/1; X/2", "A/1 X/2 NU1608", ""},
		{"a loser's dependencies go", "App: A/1 B/1; A/1: X/1; B/1: C/1; C/1: D/1; D/1: X/2; X/1: Y/1; X/2; Y/1", "A/1 B/1 C/1 D/1 X/2", ""},
		{"conflict", "App: A/1 B/1; A/1: X/[1]; B/1: X/2; X/1; X/2", "A/1 B/1 NU1107", "A/1 B/1 X/2 NU1107"},
		{"cycle", "App: A/1; A/1: B/1; B/1: A/1", "A/1 B/1 NU1108", ""},
		{"private", "App: Lib; Lib: A/1! B/1; A/1; B/1", "B/1 Lib", ""},
		{"private on one route only", "App: Lib C/1; Lib: A/1! B/1; B/1: A/1; C/1: B/1; A/1", "A/1 B/1 C/1 Lib", ""},
		{"project over package", "App: A/1 Lib; Lib:; A/1: Lib/5; Lib/5", "A/1 Lib", ""},
		{"pinned", "App: A/1; pin: X/2 Y/2; A/1: X/1; X/1; X/2; Y/2", "A/1 X/2", ""},
		{"pinned too low", "App: A/1; pin: X/1; A/1: X/2; X/1; X/2", "A/1 X/1 NU1109", ""},
		{"pruned", "App: A/1; prune: X/(,1] Y/(,1]; A/1: X/1 Y/2; X/1; Y/2", "A/1 Y/2", "A/1 X/1 Y/2"},
		{"a star beats its own prefix", "App: A/1 Lib; Lib: X/2-rc.*; A/1: X/2-rc.1; X/2-rc.1; X/2-rc.2", "A/1 X/2-rc.2 Lib", ""},
		{"a downgrade hides no bound", "App: A/1 B/1 X/2; A/1: X/[1]; B/1: X/3; X/1; X/2; X/3", "A/1 B/1 X/2 NU1608 NU1605", ""},
		{"pinning makes a downgrade of another package an error",
			"App: A/1 B/1; pin: P/1; A/1: C/1; B/1: D/1; D/1: C/2 X/1; C/1; C/2: X/2; X/1; X/2",
			"A/1 B/1 C/2 D/1 X/1 NU1109", "A/1 B/1 C/2 D/1 X/1 NU1605"},
		{"a pin is no downgrade of any version", "App: A/1; pin: X/2; A/1: X; X/1; X/2", "A/1 X/2", ""},
		{"a pin and a project further down", "App: A/1 Lib; pin: X/2; Lib: X; X:; A/1: X/1; X/1; X/2", "A/1 Lib X", "A/1 X/2 Lib"},
		{"a project reference removes a pin", "App: Lib X; pin: X/3; Lib: X/2; X:; X/2; X/3", "X/3 Lib", "X/2 Lib"},
		{"a project and a package of one version", "App: X/1 Lib; Lib: X; X: Y/1; X/1: Y/2; Y/1; Y/2", "X/1 Y/2 Lib", "X/1 Y/1 Y/2 Lib X NU1106"},
		{"missing in two ranges", "App: A/1 B/1; A/1: X/2; B/1: X/[2]", "A/1 B/1 X?", "A/1 B/1 X? X?"},
	} {
		if c.wantLegacy == "" {
			c.wantLegacy = c.want
		}
		for legacy, want := range map[bool]string{false: c.want, true: c.wantLegacy} {
			if g, err := parseWorld(c.world).resolve(&Session{}, legacy); err != nil {
				t.Errorf("%s: %v", c.name, err)
			} else if got := outcome(g); got != want {
				t.Errorf("%s (legacy %v): got %s, want %s", c.name, legacy, got, want)
			}
		}
	}
}

func TestAssetsThatReachTheRoot(t *testing.T) {
	const (
		fromProject = dgspec.AllAssets &^ dgspec.DefaultPrivate
		unreached   = dgspec.AllAssets &^ dgspec.ContentFiles
	)
	for _, c := range []struct {
		name, world string
		legacy      bool
		want        dgspec.Assets
	}{
		{"through a project", "App: Lib; Lib: Y/1; Y/1", false, fromProject},
		{"not through a reference that a pin has replaced", "App: Lib Y; pin: Y/2; Lib: Y/2; Y:; Y/2", false, fromProject},
		{"not through a project that has beaten the root's package", "App: X/0.5 Lib; Lib: X; X: Y/1; X/0.5; Y/1", true, unreached},
	} {
		if g, err := parseWorld(c.world).resolve(&Session{}, c.legacy); err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := g.Node("Y").Assets; got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestAConflictShowsBothRoutes(t *testing.T) {
	g, _ := parseWorld("App: Lib B/1; Lib: A/1; A/1: X/2; B/1: X/[1]; X/1; X/2").resolve(&Session{}, false)
	want := "no version of X suits both App -> Lib -> A 1.0.0 -> X (>= 2.0.0) and App -> B 1.0.0 -> X (= 1.0.0). Reference X 2.0.0 directly in App to settle it."
	if got := Disputes([]*Graph{g}); len(got) != 1 || got[0].Message != want {
		t.Errorf("got %+v", got)
	}
}

// In a graph without cycles or upper bounds, every edge gets at least what it asks for, or there is a downgrade to show for it.
func TestNoEdgeIsSilentlyShort(t *testing.T) {
	seeded(t, func(t *rapid.T) {
		needs := func(above int) (text string) {
			for _, id := range rapid.SliceOfNDistinct(rapid.IntRange(above+1, 7), 0, min(3, 7-above), rapid.ID).Draw(t, "ids") {
				text += fmt.Sprintf(" P%d/%d", id, rapid.IntRange(1, 3).Draw(t, "version"))
			}
			return text
		}
		text := "App:" + needs(0) + "; P7/1; P7/2; P7/3"
		for i := range 18 {
			text += fmt.Sprintf("; P%d/%d:%s", i/3+1, i%3+1, needs(i/3+1))
		}
		g, err := parseWorld(text).resolve(&Session{}, true)
		if err != nil {
			t.Fatal(err)
		}
		for _, n := range append(g.Nodes, g.Root) {
			for _, e := range n.Edges {
				if to := g.Follow(e); to != nil && !e.Range.Satisfies(to.Version) && len(g.Downgrades)+len(g.Conflicts) == 0 {
					t.Fatalf("%s got %s in %s", n.RouteTo(e), to.Version, text)
				}
			}
		}
	})
}

func seeded(t *testing.T, property func(*rapid.T)) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}

func BenchmarkResolve(b *testing.B) {
	text := "App: P0/1 P1/1 P2/1 P3/1"
	for i := range 100 {
		text += fmt.Sprintf("; P%d/1:", i)
		for _, next := range []int{i + 4, i + 9, 2*i + 20} {
			if next < 100 {
				text += fmt.Sprintf(" P%d/1", next)
			}
		}
	}
	w, s := parseWorld(text), &Session{}
	for b.Loop() {
		if _, err := w.resolve(s, false); err != nil {
			b.Fatal(err)
		}
	}
}
