package framework

import (
	"cmp"
	"slices"
	"strings"
)

// Nearest returns the index of the candidate that suits project best, or -1 if
// it can use none. Of equal candidates it picks the first.
func Nearest(project Framework, candidates []Framework) int {
	if i := slices.Index(candidates, project); i >= 0 && project != Unsupported {
		return i
	}
	usable := make([]Framework, 0, 16)
	for _, candidate := range candidates {
		if candidate != Unsupported && Compatible(project, candidate) && !slices.Contains(usable, candidate) {
			usable = append(usable, candidate)
		}
	}
	if len(usable) == 0 {
		isSupported := func(f Framework) bool { return f != Unsupported }
		if !slices.ContainsFunc(candidates, isSupported) && Compatible(project, Unsupported) {
			return slices.Index(candidates, Unsupported)
		}
		return -1
	}
	usable = prefer(usable, func(f Framework) bool { return f != Any })
	best := newest(make([]Framework, 0, 8), usable)
	if len(best) > 1 {
		return slices.Index(candidates, breakTie(project, slices.Clone(best)))
	}
	if len(best) == 0 {
		return -1
	}
	return slices.Index(candidates, best[0])
}

// newest appends the frameworks that no other one supersedes.
func newest(kept, frameworks []Framework) []Framework {
	for _, f := range frameworks {
		superseded := slices.ContainsFunc(frameworks, func(other Framework) bool {
			if other == f || !Compatible(other, f) {
				return false
			}
			return !Compatible(f, other) || f.sameIdentifier(other) && f.Version().IsZero() && !other.Version().IsZero()
		})
		if !superseded {
			kept = append(kept, f)
		}
	}
	return kept
}

// breakTie chooses among frameworks of which none supersedes another.
func breakTie(project Framework, tied []Framework) Framework {
	isXamarin := func(f Framework) bool {
		return project.inheritsXamarin() && (f.Identifier() == monoAndroid || f.Identifier() == tizen)
	}
	if slices.ContainsFunc(tied, project.sameIdentifier) {
		tied = prefer(tied, func(f Framework) bool { return project.sameIdentifier(f) || isXamarin(f) })
	}
	tied = prefer(tied, func(f Framework) bool { return !f.IsPCL() })
	if tied[0].IsPCL() {
		slices.SortFunc(tied, func(a, b Framework) int { return strings.Compare(a.String(), b.String()) })
		return nearestPortable(project, tied)
	}
	if !project.IsPackageBased() {
		tied = prefer(tied, func(f Framework) bool { return !f.IsPackageBased() })
	}
	if hasProfile(project) {
		tied = prefer(tied, func(f Framework) bool {
			return project.sameIdentifier(f) && strings.EqualFold(project.Profile(), f.Profile())
		})
	}
	tied = prefer(tied, func(f Framework) bool { return !hasProfile(f) })
	if project.Platform() != "" {
		// Xamarin assets lose to .NET 6 and later, and beat everything older.
		tied = prefer(tied, func(f Framework) bool { return f.IsNet5Era() && f.Version().Major >= 6 })
		tied = prefer(tied, isXamarin)
	}
	return slices.MinFunc(tied, func(a, b Framework) int { return cmp.Or(ComparePrecedence(a, b), Compare(b, a)) })
}

// prefer narrows frameworks, in place, to those that pass, unless none does.
func prefer(frameworks []Framework, passes func(Framework) bool) []Framework {
	if !slices.ContainsFunc(frameworks, passes) {
		return frameworks
	}
	return slices.DeleteFunc(frameworks, func(f Framework) bool { return !passes(f) })
}
