package update

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// maxTries bounds a search, which can take exponential time.
const maxTries = 200_000

// candidateSource is the packages that a search chooses from. Ids are in lower case.
type candidateSource interface {
	// candidates yields the versions that a package may get, the most wanted first.
	candidates(id string) iter.Seq[version.Version]
	// needs returns the dependencies of a version, and false if the project cannot use it.
	needs(id string, v version.Version) ([]nuspec.Dependency, bool)
	// name spells an id for messages, and limits says what narrows its candidates, if anything.
	name(id string) string
	limits(id string) string
}

// solver gives each installed package, and each that those need, one version so that every dependency is met.
//
// As in NuGet, packages choose in turn, parents before children, and each takes its most wanted version that leaves
// a solution for the rest. NuGet first reads the dependencies of every version of every package. This reads only those that
// it tries, and starts again when they show it a new parent. At a dead end it jumps straight back to the last choice
// that had a part in it.
type solver struct {
	candidateSource
	installed  map[string]version.Version
	order      []string
	learned    map[string][]string // what the versions that were tried depend on
	hasLearned bool
	chosen     map[string]choice
	tries      int
	obstacle   string // the first one met, which is the one in the way of the most wanted versions
}

type choice struct {
	version version.Version
	needs   []nuspec.Dependency
}

// culprits are the packages whose choices have led to a dead end.
type culprits map[string]bool

func newSolver(u candidateSource, installed map[string]version.Version) *solver {
	return &solver{candidateSource: u, installed: installed, learned: map[string][]string{}, hasLearned: true}
}

func (s *solver) solve(isTarget func(id string) bool) (map[string]version.Version, error) {
	ok := true
	for ok && s.hasLearned {
		s.sort(isTarget)
		s.chosen, s.hasLearned = map[string]choice{}, false
		_, ok = s.search()
	}
	if !ok && s.tries > maxTries {
		return nil, errors.New("there are too many combinations of versions to try. Update a few packages at a time with --id.")
	} else if !ok {
		return nil, fmt.Errorf("no versions suit all packages: %s.", s.obstacle)
	}
	versions := map[string]version.Version{}
	for id, c := range s.chosen {
		versions[id] = c.version
	}
	return versions, nil
}

// learn returns what needs does, and notes who depends on whom, so that parents can choose first.
func (s *solver) learn(id string, v version.Version) ([]nuspec.Dependency, bool) {
	needs, isUsable := s.needs(id, v)
	for _, d := range needs {
		if child := strings.ToLower(d.ID); !slices.Contains(s.learned[id], child) {
			s.learned[id], s.hasLearned = append(s.learned[id], child), true
		}
	}
	return needs, isUsable
}

// parents returns what depends on each package, going by the installed, the most wanted and the tried versions.
func (s *solver) parents() map[string]map[string]bool {
	parents, queue := map[string]map[string]bool{}, slices.Sorted(maps.Keys(s.installed))
	for _, id := range queue {
		parents[id] = map[string]bool{}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		id := queue[0]
		if v, ok := s.installed[id]; ok {
			s.learn(id, v)
		}
		for v := range s.candidates(id) {
			s.learn(id, v)
			break
		}
		for _, child := range s.learned[id] {
			if parents[child] == nil {
				parents[child], queue = map[string]bool{}, append(queue, child)
			}
			if child != id {
				parents[child][id] = true
			}
		}
	}
	return parents
}

// sort puts the packages in NuGet's order: fewest parents left, children of the one before, those that should stay,
// then targets, then new ones, most children, and last by name.
func (s *solver) sort(isTarget func(id string) bool) {
	parents, children, rank := s.parents(), map[string][]string{}, map[string]int{}
	for id, own := range parents {
		for parent := range own {
			children[parent] = append(children[parent], id)
		}
		if _, ok := s.installed[id]; !ok {
			rank[id] = 2
		} else if isTarget(id) {
			rank[id] = 1
		}
	}
	s.order = nil
	for last := ""; len(parents) > 0; delete(parents, last) {
		follows := func(id string) int { return min(slices.Index(children[last], id), 0) }
		last = slices.MinFunc(slices.Collect(maps.Keys(parents)), func(a, b string) int {
			return cmp.Or(len(parents[a])-len(parents[b]), follows(b)-follows(a), rank[a]-rank[b], len(children[b])-len(children[a]), ordinal.CompareFold(a, b))
		})
		for _, child := range children[last] {
			delete(parents[child], last)
		}
		s.order = append(s.order, last)
	}
}

// demand is a chosen package's dependency.
type demand struct {
	parent string
	*version.Range
}

func (s *solver) demandsOn(id string) (demands []demand) {
	for _, parent := range s.order {
		for _, d := range s.chosen[parent].needs {
			if strings.EqualFold(d.ID, id) {
				demands = append(demands, demand{parent, d.Range})
			}
		}
	}
	return demands
}

// next returns the first package that needs a version and has none, or "".
func (s *solver) next() (string, []demand) {
	for _, id := range s.order {
		if _, done := s.chosen[id]; !done {
			if demands := s.demandsOn(id); len(demands) > 0 || !s.installed[id].IsZero() {
				return id, demands
			}
		}
	}
	return "", nil
}

func (s *solver) search() (culprits, bool) {
	id, demands := s.next()
	if id == "" {
		return nil, true
	}
	blamed, isPossible := culprits{}, false
	if s.installed[id].IsZero() {
		blamed[demands[0].parent] = true
	}
	for v := range s.candidates(id) {
		if refusing := slices.IndexFunc(demands, func(d demand) bool { return !d.Satisfies(v) }); refusing >= 0 {
			blamed[demands[refusing].parent] = true
			continue
		}
		if s.tries++; s.tries > maxTries {
			return nil, false
		}
		isPossible = true
		deeper, ok := s.try(id, v)
		if ok || !deeper[id] {
			return deeper, ok
		}
		maps.Copy(blamed, deeper)
	}
	if !isPossible {
		s.noteDeadEnd(id, demands)
	}
	return blamed, false
}

func (s *solver) try(id string, v version.Version) (culprits, bool) {
	needs, isUsable := s.learn(id, v)
	if !isUsable {
		s.note("%s %s has nothing for the project's framework", s.name(id), v)
		return culprits{id: true}, false
	}
	for _, d := range needs {
		child := strings.ToLower(d.ID)
		if held, ok := s.chosen[child]; ok && !d.Range.Satisfies(held.version) {
			s.note("%s %s needs %s %s, which must be %s", s.name(id), v, d.ID, d.Range.Pretty(), held.version)
			return culprits{id: true, child: true}, false
		}
		if !slices.Contains(s.order, child) {
			s.order = append(s.order, child)
		}
	}
	s.chosen[id] = choice{v, needs}
	blamed, ok := s.search()
	if !ok {
		delete(s.chosen, id)
	}
	return blamed, ok
}

func (s *solver) note(format string, args ...any) {
	s.obstacle = cmp.Or(s.obstacle, fmt.Sprintf(format, args...))
}

func (s *solver) noteDeadEnd(id string, demands []demand) {
	var asked []string
	for _, d := range demands {
		asked = append(asked, strings.TrimSpace(fmt.Sprintf("%s %s needs %s %s", s.name(d.parent), s.chosen[d.parent].version, s.name(id), d.Pretty())))
	}
	s.note("%s, and the sources have no such version%s", cmp.Or(strings.Join(asked, " and "), s.name(id)+" must stay listed"), s.limits(id))
}
