package resolve

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// logOf resolves each world as one graph of a project, named a, b and so on, and spells the log: "NU1605 X a b; NU1608 Y a".
func logOf(t *testing.T, legacy bool, worlds ...string) string {
	t.Helper()
	var graphs []*Graph
	for i, text := range worlds {
		w := parseWorld(text)
		w.projects[0].Targets[0].Alias = string(rune('a' + i))
		g, err := w.resolve(&Session{}, legacy)
		if err != nil {
			t.Fatal(err)
		}
		graphs = append(graphs, g)
	}
	return spellLog(graphs)
}

func spellLog(graphs []*Graph) string {
	var lines []string
	for _, entry := range slices.Concat(Surprises(graphs, false), Disputes(graphs)) {
		lines = append(lines, strings.Join(append([]string{entry.Code, entry.LibraryID}, entry.TargetGraphs...), " "))
	}
	return strings.Join(lines, "; ")
}

func TestOnlyMergedWarningsHaveTheirGraphsSorted(t *testing.T) {
	var graphs []*Graph
	for _, alias := range []string{"b", "a"} {
		w := parseWorld("App: X/(,2] Y/1; X/1; Y/2")
		w.projects[0].Targets[0].Alias = alias
		g, err := w.resolve(&Session{}, false)
		if err != nil {
			t.Fatal(err)
		}
		graphs = append(graphs, g)
	}
	if got, want := spellLog(graphs), "NU1604 X b a; NU1603 Y a b"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLogs(t *testing.T) {
	const unsettled = "App: X/1 Lib; Lib: X; X: Y/1; X/1: y/2; Y/1; Y/2"
	for _, c := range []struct {
		name   string
		legacy bool
		worlds []string
		want   string
	}{
		{"a conflict has the winner's spelling", false, []string{"App: A/1 B/1; A/1: x/[1]; B/1: X/2; X/1; X/2"}, "NU1107 X a"},
		{"a conflict has the last winner's spelling", true,
			[]string{"App: A/1 B/1 C/1; A/1: X/2; B/1: X/[1]; C/1: x/2; X/1; X/2"}, "NU1107 x a"},
		{"the shallowest cycle comes first", true, []string{"App: A/1 X/1; A/1: B/1; B/1: C/1; C/1: B/1; X/1: Y/1; Y/1: X/1"}, "NU1108 X a"},
		{"a private reference to itself hides no cycle", true, []string{"App: X; X: X/1! A/1; A/1: X/1; X/1"}, "NU1108 X a"},
		{"the way to a pinned package does not part graphs", true, []string{
			"App: A/1 X/1; pin: P/1; A/1: P/1; P/1: X/2; X/1; X/2",
			"App: B/1 X/1; pin: P/1; B/1: P/1; P/1: X/2; X/1; X/2",
		}, "NU1605 X a b"},
		{"other ways do", true, []string{
			"App: A/1 X/1; A/1: P/1; P/1: X/2; X/1; X/2",
			"App: B/1 X/1; B/1: P/1; P/1: X/2; X/1; X/2",
		}, "NU1605 X a; NU1605 X b"},
		{"so do ranges without a lower bound", false, []string{"App: A/1; A/1: X/(,2]; X/1", "App: A/1; A/1: X/(,3]; X/1"}, "NU1602 X a; NU1602 X b"},
		{"an unused central version still bounds", true, []string{"App: X/2 Lib; Lib:; pin: X/[1]; X/1; X/2"}, "NU1608 X a"},
		{"but not in the new algorithm", false, []string{"App: X/2 Lib; Lib:; pin: X/[1]; X/1; X/2"}, ""},
		{"a downgrade to what is missing", true, []string{"App: A/1 X/[1]; A/1: X/2; X/2"}, "NU1605 X a"},
		{"unsettled, by spelling and graph", true, []string{unsettled, unsettled}, "NU1106 y a; NU1106 Y a; NU1106 y b; NU1106 Y b"},
	} {
		if got := logOf(t, c.legacy, c.worlds...); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestSilences(t *testing.T) {
	for _, c := range []struct {
		name, world  string
		legacy, want bool
	}{
		{"on the only route", "App: Lib; Lib: X/1; X/1", false, true},
		{"on one route of two", "App: Lib A/1; Lib: X/1; A/1: X/1; X/1", false, false},
		{"pinned", "App: Lib; pin: X/1; Lib: X/1; X/1", false, true},
		{"pinned, which to the legacy algorithm is a route", "App: Lib; pin: X/1; Lib: X/1; X/1", true, false},
		{"in a project that stands in for a package", "App: A/1; Lib: X/1; A/1: Lib/1; X/1", false, false},
	} {
		w := parseWorld(c.world)
		w.projects[1].Warnings.NoWarn = []string{"NU1701"}
		if g, err := w.resolve(&Session{}, c.legacy); err != nil || g.Silences("NU1701", "X") != c.want {
			t.Errorf("%s: want %v (error: %v)", c.name, c.want, err)
		}
	}
}

func TestLogName(t *testing.T) {
	target := &dgspec.Target{Alias: "ns", Framework: framework.Parse("netstandard2.0")}
	for sdk, want := range map[string]string{"9.0.300": ".NETStandard,Version=v2.0/win", "10.0.400": "ns/win"} {
		project := &dgspec.Project{UsesNETSdk: true, SDK: version.MustParse(sdk), AnalysisLevel: version.MustParse("9.0.100")}
		if got := (Request{Project: project, Target: target, Runtime: "win"}).LogName(); got != want {
			t.Errorf("SDK %s: got %s, want %s", sdk, got, want)
		}
	}
}

// Whatever a graph is like, with cycles, pins and projects named like packages, its problems can be told.
func TestEveryRouteEndsAtTheRoot(t *testing.T) {
	seeded(t, func(t *rapid.T) {
		needs := func(suffixes ...string) (text string) {
			for _, id := range rapid.SliceOfNDistinct(rapid.IntRange(0, 5), 0, 3, rapid.ID).Draw(t, "ids") {
				text += fmt.Sprintf(" P%d/%s", id, rapid.SampledFrom(append(suffixes, "1", "2", "[1]", "3")).Draw(t, "range"))
			}
			return text
		}
		text := "App:" + needs("*", "1!") + " Lib; pin:" + needs() + "; Lib:" + needs("*", "1!", "2!") + " P0; P0:" + needs("1!")
		for i := range 12 {
			text += fmt.Sprintf("; P%d/%d:%s", i/2, i%2+1, needs())
		}
		g, err := parseWorld(text).resolve(&Session{}, rapid.Bool().Draw(t, "legacy"))
		if err != nil {
			t.Fatal(err)
		}
		for _, n := range g.Nodes {
			if route := n.Route(); !strings.HasPrefix(route, "App -> ") || n.Pinned && g.PinnedPrivate(n)&^dgspec.AllAssets != 0 {
				t.Fatalf("%s in %s", route, text)
			}
		}
		for _, entry := range slices.Concat(Surprises([]*Graph{g}, false), Disputes([]*Graph{g})) {
			if entry.LibraryID == "" || strings.Contains(entry.Message, "%!") {
				t.Fatalf("%+v in %s", entry, text)
			}
		}
	})
}
