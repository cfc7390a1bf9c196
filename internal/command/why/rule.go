package why

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Rule names what chose a version.
type Rule string

// The rules.
const (
	Direct     Rule = "direct"
	Central    Rule = "central"
	Override   Rule = "override"
	Implicit   Rule = "implicit"
	Pinned     Rule = "transitive-pin"
	Floating   Rule = "floating"
	Lowest     Rule = "lowest-applicable"
	Nearest    Rule = "nearest-wins"
	Cousins    Rule = "cousins"
	Locked     Rule = "lock-file"
	Listed     Rule = "packages-config"
	Pruned     Rule = "pruned"
	IsProject  Rule = "project"
	Unresolved Rule = "unresolved"
)

// decides reports whether an edge to the target is one that settled its version.
func decides(g *resolve.Graph, from *resolve.Node, e *resolve.Edge, target *resolve.Node) bool {
	if g.Target.Dependency(target.ID) != nil {
		return from == g.Root
	}
	return !target.Pinned && e.Range.Equal(target.Edge.Range)
}

// request is an edge to the package in question.
type request struct {
	from  *resolve.Node
	asked *version.Range
}

func (r request) String() string {
	return fmt.Sprintf("%s asks for %s", strings.TrimSpace(r.from.ID+" "+r.from.PackageVersion()), spell(r.asked))
}

// requestsFor returns the request that won, and of those that lost the one that asks for most.
func requestsFor(g *resolve.Graph, target *resolve.Node) (winner, rival request) {
	winner = request{target.Parent, target.Edge.Range}
	found := false
	for _, from := range nodesOf(g) {
		for _, e := range edgesOf(g, from) {
			switch {
			case g.Follow(e) != target:
			case decides(g, from, e, target):
				// A project's request says more than a package's, since the user can change it.
				if !found || from.Kind == resolve.Project && winner.from.Kind != resolve.Project {
					winner.from, found = from, true
				}
			case !e.Range.Min.Equal(target.Edge.Range.Min) && (rival.from == nil || version.Compare(e.Range.Min, rival.asked.Min) > 0):
				rival = request{from, e.Range}
			}
		}
	}
	return winner, rival
}

func explain(g *resolve.Graph, n *resolve.Node, lockFile string) (Rule, string) {
	winner, rival := requestsFor(g, n)
	switch n.Kind {
	case resolve.Project:
		return IsProject, "it is the project " + filepath.Base(n.Spec.Path) + ", and a project wins over any package of its name"
	case resolve.Missing:
		return Unresolved, winner.String() + ", and no source has such a version"
	}
	rule, reason := ruleOf(g, n, winner, rival)
	isLowerBound := !winner.asked.IsFloating() && n.Version.Equal(winner.asked.Min)
	switch {
	case isLowerBound:
	case lockFile != "":
		return Locked, fmt.Sprintf("%s; %s holds it at %s", reason, filepath.Base(lockFile), n.Version)
	case winner.asked.IsFloating():
		return Floating, fmt.Sprintf("%s; %s was the highest match when the version last moved", reason, n.Version)
	default:
		reason += fmt.Sprintf("; %s is the lowest such version that the sources have", n.Version)
	}
	return rule, reason
}

func ruleOf(g *resolve.Graph, n *resolve.Node, winner, rival request) (Rule, string) {
	asked, overruled := spell(winner.asked), ""
	if rival.from != nil {
		overruled = ", which wins though " + rival.String()
	}
	switch d := g.Target.Dependency(n.ID); {
	case d != nil && d.AutoReferenced:
		return Implicit, "the SDK adds a reference to " + asked + overruled
	case d != nil && d.Override != nil:
		return Override, "the project overrides the central version with " + asked + overruled
	case d != nil && d.CentrallyManaged:
		return Central, "the project references it, and its central version is " + asked + overruled
	case d != nil:
		return Direct, "the project references " + asked + " directly" + overruled
	case n.Pinned:
		return Pinned, "transitive pinning gives it the central version " + asked + overruled
	case rival.from == nil:
		return Lowest, winner.String() + ", and restore takes the lowest version that fits"
	case version.Compare(rival.asked.Min, winner.asked.Min) > 0 || isBelow(rival.from, winner.from):
		return Nearest, fmt.Sprintf("%s and is nearer to the project, so it wins though %s", winner, rival)
	}
	return Cousins, fmt.Sprintf("%s and %s on another path; the lowest version that suits both wins", winner, rival)
}

func isBelow(n, ancestor *resolve.Node) bool {
	return n != nil && (n.Parent == ancestor || isBelow(n.Parent, ancestor))
}

// positionOf returns where the version is written, if a user's file decided it.
func positionOf(g *resolve.Graph, n *resolve.Node, projects inspect.Report) diag.Position {
	winner, _ := requestsFor(g, n)
	owner := winner.from
	if owner.Target == nil {
		return diag.Position{}
	}
	if surveyed := projects.Find(owner.Spec.Path); surveyed != nil && surveyed.Versions != nil {
		written, _ := surveyed.Versions() // The position is only a help.
		for _, w := range written {
			if strings.EqualFold(w.ID, n.ID) && w.Framework == owner.Target.Framework {
				return w.Position
			}
		}
	}
	return n.Edge.Position
}
