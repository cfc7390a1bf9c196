package framework

import (
	"slices"
	"strings"
	"sync"
)

// Not sync.OnceValue: parsing refers back to these, which would be an initialization cycle.
var (
	classesOnce sync.Once
	classes     [][]Framework
)

// equivalenceClasses are the names that mean one and the same framework.
func equivalenceClasses() [][]Framework {
	classesOnce.Do(func() {
		for _, names := range [...]string{
			"uap+uap10.0", "win+win8+netcore+netcore45+winrt+winrt45", "win81+netcore451",
			"wp+wp7+sl3-wp", "wp71+sl4-wp71", "wp8+sl8-wp", "wp81+sl81-wp", "wpa+wpa81",
			"tizen+tizen30", "dotnet0.0+dotnet5.0", "dnx+dnx45+aspnet+aspnet50",
			"dnxcore+dnxcore50+aspnetcore+aspnetcore50",
		} {
			classes = append(classes, parseList(names))
		}
	})
	return classes
}

// bridge says that a framework, from a version on, can use these others.
type bridge struct {
	from Framework
	uses []Framework
}

var bridges = sync.OnceValue(func() []bridge {
	var all []bridge
	for _, row := range [...]struct{ from, uses string }{
		{"net45", "dotnet5.2+netstandard1.1"},
		{"net451+netcore451+wpa81", "dotnet5.3+netstandard1.2"},
		{"net46", "dotnet5.4+netstandard1.3"},
		{"net461", "dotnet5.5+netstandard2.0"},
		{"net462", "dotnet5.6"},
		{"netcoreapp1.0+tizen30", "netstandard1.6"},
		{"netcoreapp1.1", "netstandard1.7"},
		{"netcoreapp2.0+tizen40+uap10.0.15064", "netstandard2.0"},
		{"netcoreapp3.0+tizen60", "netstandard2.1"},
		{"netcore45", "dotnet5.2+netstandard1.1"},
		{"netcore50+uap", "dotnet5.5+netstandard1.4"},
		{"uap", "win81+wpa81+netcore50"},
		{"win", "winrt45"},
		{"wp8", "dotnet5.1+netstandard1.0"},
		{"dnxcore", "dotnet5.6+netstandard1.5"},
		{monoMembers + "+monomac", "dotnet5.6+netstandard2.1"},
		{"xamarinpsthree+xamarinpsfour+xamarinpsvita+xamarinxboxthreesixty+xamarinxboxone", "dotnet5.6+netstandard2.0"},
	} {
		uses := parseList(row.uses)
		for _, from := range parseList(row.from) {
			all = append(all, bridge{from, uses})
		}
	}
	return all
})

// Compatible reports whether a project that targets project can use assets made for candidate.
func Compatible(project, candidate Framework) bool {
	if project == candidate {
		return true
	}
	cache := &project.get().uses
	if known, ok := cache.Load(candidate); ok {
		return known.(bool)
	}
	result := compatible(project, candidate)
	cache.Store(candidate, result)
	return result
}

func compatible(project, candidate Framework) bool {
	switch {
	case project == Any, candidate == Any:
		return true
	case project == Unsupported, project.IsZero():
		return false
	case !candidate.IsSpecific():
		return candidate == Agnostic
	case candidate.IsPCL():
		return usesPortable(project, candidate)
	}
	candidates := closure(candidate, Framework.equivalents)
	for _, reached := range project.reach() {
		if slices.ContainsFunc(candidates, reached.covers) {
			return true
		}
	}
	return false
}

func usesPortable(project, candidate Framework) bool {
	needed := []Framework{project}
	if project.IsPCL() {
		needed = portableMembers(project.Profile(), false)
	}
	offered := portableMembers(candidate.Profile(), true)
	for _, need := range needed {
		if !slices.ContainsFunc(offered, func(offer Framework) bool { return Compatible(need, offer) }) {
			return false
		}
	}
	return len(needed) <= len(offered)
}

// reach lists every framework whose assets f can use, apart from their older versions.
func (f Framework) reach() []Framework {
	reached := closure(f, Framework.neighbours)
	if known, _ := numberedProfile(f.Profile()); f.IsPCL() && known.standard != "" {
		reached = append(reached, ParseFolder(known.standard))
	}
	return reached
}

func closure(start Framework, step func(Framework) []Framework) []Framework {
	found := []Framework{start}
	for i := 0; i < len(found); i++ {
		for _, next := range step(found[i]) {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	return found
}

func (f Framework) neighbours() []Framework {
	next := f.equivalents()
	for _, class := range equivalenceClasses() {
		for _, member := range class {
			if f.atLeast(member) {
				next = append(next, member.equivalents()...)
			}
		}
	}
	for _, b := range bridges() {
		if f.atLeast(b.from) {
			next = append(next, b.uses...)
		}
	}
	if subset := subsetOf(f.Identifier()); subset != "" && f.Profile() == "" {
		next = append(next, New(subset, f.Version()))
	}
	return next
}

func subsetOf(identifier string) string {
	switch identifier {
	case dnx:
		return NetFramework
	case dnxCore:
		return netPlatform
	case netStandardApp:
		return NetStandard
	}
	return ""
}

// equivalents lists f, its other names, and those with an interchangeable profile.
func (f Framework) equivalents() []Framework {
	same := []Framework{f}
	for _, class := range equivalenceClasses() {
		if slices.Contains(class, f) {
			same = slices.Clone(class)
		}
	}
	for _, member := range same {
		var group []string
		switch member.Identifier() {
		case NetFramework:
			group = []string{"", "Client", "Full"}
		case silverlight, windowsPhone:
			group = []string{"WindowsPhone", "WindowsPhone71"}
		}
		if !slices.Contains(group, member.Profile()) {
			continue
		}
		for _, profile := range group {
			same = append(same, intern(identity{identifier: member.Identifier(), version: member.Version(), profile: profile}))
		}
	}
	return same
}

func equivalent(a, b Framework) bool {
	return a == b || slices.ContainsFunc(equivalenceClasses(), func(class []Framework) bool {
		return slices.Contains(class, a) && slices.Contains(class, b)
	})
}

// covers is compatibility without any mapping between names.
func (f Framework) covers(candidate Framework) bool {
	if f.inheritsXamarin() && !f.sameIdentifier(candidate) {
		return candidate.Identifier() == monoAndroid && f.Platform() == "android" ||
			candidate.Identifier() == tizen && f.Platform() == "tizen"
	}
	if !f.atLeast(candidate) {
		return false
	}
	return candidate.Platform() == "" ||
		f.Platform() == candidate.Platform() && f.PlatformVersion().Compare(candidate.PlatformVersion()) >= 0 &&
			sameWindowsProjection(f, candidate)
}

// From .NET 10 on, the fourth part of a Windows 10 version names the generation of
// the WinRT projection, and generations do not mix.
func sameWindowsProjection(a, b Framework) bool {
	hasGeneration := func(f Framework) bool {
		return f.Platform() == "windows" && f.Version().Major >= 10 && f.PlatformVersion().Major >= 10
	}
	return !hasGeneration(a) || !hasGeneration(b) ||
		(a.PlatformVersion().Revision == 1) == (b.PlatformVersion().Revision == 1)
}

// inheritsXamarin reports whether f is new enough to succeed MonoAndroid or Tizen.
func (f Framework) inheritsXamarin() bool { return f.Platform() != "" && f.Version().Major >= 6 }

func (f Framework) atLeast(other Framework) bool {
	return f.sameIdentifier(other) && strings.EqualFold(f.Profile(), other.Profile()) &&
		f.Version().Compare(other.Version()) >= 0
}

func (f Framework) sameIdentifier(other Framework) bool {
	return strings.EqualFold(f.Identifier(), other.Identifier())
}

func hasProfile(f Framework) bool { return f.Profile() != "" }
