package update

import (
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// table has the dependencies of the versions 1 to n of each package, and prefers the highest.
type table struct {
	packages map[string][][]nuspec.Dependency
	reads    int
}

func (u *table) candidates(id string) iter.Seq[version.Version] {
	return func(yield func(version.Version) bool) {
		for n := len(u.packages[id]); n > 0; n-- {
			if !yield(version.New(n, 0, 0, 0)) {
				return
			}
		}
	}
}

func (u *table) needs(id string, v version.Version) ([]nuspec.Dependency, bool) {
	u.reads++
	return u.packages[id][v.Major()-1], true
}

func (*table) name(id string) string { return id }
func (*table) limits(string) string  { return "" }

func between(id string, low, high int) nuspec.Dependency {
	return nuspec.Dependency{ID: id, Range: version.NewRange(version.New(low, 0, 0, 0), true, version.New(high, 0, 0, 0), true)}
}

func (u *table) accepts(chosen map[string]version.Version) bool {
	for id, v := range chosen {
		for _, d := range u.packages[id][v.Major()-1] {
			if chosen[d.ID].IsZero() || !d.Range.Satisfies(chosen[d.ID]) {
				return false
			}
		}
	}
	return true
}

// bruteForce returns the first solution with the packages choosing in this order, or nil.
func (u *table) bruteForce(order []string, chosen map[string]version.Version) map[string]version.Version {
	if len(order) == 0 {
		if u.accepts(chosen) {
			return chosen
		}
		return nil
	}
	for v := range u.candidates(order[0]) {
		chosen[order[0]] = v
		if found := u.bruteForce(order[1:], chosen); found != nil {
			return found
		}
	}
	return nil
}

func everything(string) bool { return true }

// Jumping back must skip no solution, and find the same one as plain search. The graphs have cycles.
func TestSolveAgreesWithBruteForce(t *testing.T) {
	random, ids, solvable := rand.New(rand.NewPCG(1, 2)), strings.Split("abcde", ""), 0
	const rounds = 500
	for round := range rounds {
		u, installed := &table{packages: map[string][][]nuspec.Dependency{}}, map[string]version.Version{}
		for _, id := range ids {
			installed[id], u.packages[id] = version.New(1, 0, 0, 0), make([][]nuspec.Dependency, 3)
			for n := range 3 {
				for _, other := range ids {
					if low := 1 + random.IntN(3); other != id && random.IntN(3) == 0 {
						u.packages[id][n] = append(u.packages[id][n], between(other, low, low+random.IntN(2)))
					}
				}
			}
		}
		s := newSolver(u, installed)
		got, err := s.solve(everything)
		want := u.bruteForce(s.order, map[string]version.Version{})
		if !maps.EqualFunc(got, want, version.Version.Equal) {
			t.Fatalf("round %d: got %v, %v; want %v", round, got, err, want)
		}
		if err == nil {
			solvable++
		}
	}
	if solvable < rounds/10 || solvable > rounds*9/10 {
		t.Errorf("%d of %d have a solution, so one outcome is hardly tested", solvable, rounds)
	}
}

func TestDeadEndSkipsUnrelatedPackages(t *testing.T) {
	u := &table{packages: map[string][][]nuspec.Dependency{
		"a": {{between("shared", 1, 1)}, {between("shared", 2, 2)}}, "z": {{between("shared", 1, 1)}}, "shared": {nil, nil},
	}}
	for i := range 30 {
		u.packages[fmt.Sprint("m", i)] = make([][]nuspec.Dependency, 5)
	}
	installed := map[string]version.Version{}
	for _, id := range slices.Collect(maps.Keys(u.packages)) {
		installed[id] = version.New(1, 0, 0, 0)
	}
	got, err := newSolver(u, installed).solve(everything)
	if err != nil || got["a"].Major() != 1 || got["m7"].Major() != 5 || u.reads > 500 {
		t.Errorf("got %v, %v after %d reads; want a 1 and the others at their highest, in few", got, err, u.reads)
	}
}

// Only the middle version of z depends on b, and z must still choose first.
func TestParentsAreLearnedOnTheWay(t *testing.T) {
	u := &table{packages: map[string][][]nuspec.Dependency{"b": {nil, nil}, "z": {nil, {between("b", 1, 1)}, {between("absent", 1, 1)}}}}
	one := version.New(1, 0, 0, 0)
	got, err := newSolver(u, map[string]version.Version{"b": one, "z": one}).solve(everything)
	if err != nil || got["z"].Major() != 2 || got["b"].Major() != 1 {
		t.Errorf("got %v, %v; want z 2 and b 1", got, err)
	}
}

func TestBehaviors(t *testing.T) {
	for behavior, want := range map[Behavior]string{Lowest: "1.0.0", HighestPatch: "1.0.5", HighestMinor: "1.2.0", Highest: "2.0.0"} {
		var versions []version.Version
		for text := range strings.FieldsSeq("1.0.5 2.0.0 1.0.0 1.2.0") {
			versions = append(versions, version.MustParse(text))
		}
		if got := slices.MinFunc(versions, behavior.compare); got.String() != want {
			t.Errorf("%s prefers %s, want %s", behavior, got, want)
		}
	}
}
