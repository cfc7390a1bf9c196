package framework

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// portableProfile is a numbered set of frameworks that a portable library runs on.
type portableProfile struct {
	number   int
	members  string
	mono     bool   // it also runs on monoMembers
	standard string // the highest .NET Standard that it can use
}

const monoMembers = "monoandroid+monotouch+xamarinios+xamarinmac+xamarinwatchos+xamarintvos"

var portableProfiles = [...]portableProfile{
	{2, "net40+win8+sl4+wp7", false, ""},
	{3, "net40+sl4", false, ""},
	{4, "net45+sl4+win8+wp7", false, ""},
	{5, "net40+win8", true, ""},
	{6, "net403+win8", true, ""},
	{7, "net45+win8", true, "netstandard1.1"},
	{14, "net40+sl5", true, ""},
	{18, "net403+sl4", false, ""},
	{19, "net403+sl5", true, ""},
	{23, "net45+sl4", false, ""},
	{24, "net45+sl5", true, ""},
	{31, "win81+wp81", false, "netstandard1.0"},
	{32, "win81+wpa81", false, "netstandard1.2"},
	{36, "net40+sl4+win8+wp8", false, ""},
	{37, "net40+sl5+win8", true, ""},
	{41, "net403+sl4+win8", false, ""},
	{42, "net403+sl5+win8", true, ""},
	{44, "net451+win81", true, "netstandard1.2"},
	{46, "net45+sl4+win8", false, ""},
	{47, "net45+sl5+win8", true, ""},
	{49, "net45+wp8", true, "netstandard1.0"},
	{78, "net45+win8+wp8", true, "netstandard1.0"},
	{84, "wp81+wpa81", false, "netstandard1.0"},
	{88, "net40+sl4+win8+wp75", false, ""},
	{92, "net40+win8+wpa81", true, ""},
	{95, "net403+sl4+win8+wp7", false, ""},
	{96, "net403+sl4+win8+wp75", false, ""},
	{102, "net403+win8+wpa81", true, ""},
	{104, "net45+sl4+win8+wp75", false, ""},
	{111, "net45+win8+wpa81", true, "netstandard1.1"},
	{136, "net40+sl5+win8+wp8", true, ""},
	{143, "net403+sl4+win8+wp8", false, ""},
	{147, "net403+sl5+win8+wp8", true, ""},
	{151, "net451+win81+wpa81", true, "netstandard1.2"},
	{154, "net45+sl4+win8+wp8", false, ""},
	{157, "win81+wp81+wpa81", false, "netstandard1.0"},
	{158, "net45+sl5+win8+wp8", true, ""},
	{225, "net40+sl5+win8+wpa81", true, ""},
	{240, "net403+sl5+win8+wpa81", false, ""},
	{255, "net45+sl5+win8+wpa81", true, ""},
	{259, "net45+win8+wpa81+wp8", true, "netstandard1.0"},
	{328, "net40+sl5+win8+wpa81+wp8", true, ""},
	{336, "net403+sl5+win8+wpa81+wp8", true, ""},
	{344, "net45+sl5+win8+wpa81+wp8", true, ""},
}

// numberedProfile reads "Profile259". An unknown number gives a profile with no members.
func numberedProfile(profile string) (portableProfile, bool) {
	digits, ok := strings.CutPrefix(strings.ToLower(profile), "profile")
	number, err := strconv.Atoi(digits)
	if !ok || err != nil {
		return portableProfile{}, false
	}
	for _, known := range &portableProfiles {
		if known.number == number {
			return known, true
		}
	}
	return portableProfile{number: number}, true
}

// portableMembers lists the frameworks of "Profile7" or "net45+win8".
func portableMembers(profile string, withOptional bool) []Framework {
	if known, ok := numberedProfile(profile); ok {
		profile = known.members
		if known.mono && withOptional {
			profile += "+" + monoMembers
		}
	}
	return parseList(profile)
}

func parseList(names string) []Framework {
	var list []Framework
	for name := range strings.SplitSeq(names, "+") {
		if name != "" {
			list = append(list, ParseFolder(name))
		}
	}
	return list
}

// parsePortable gives a profile its number, if it has one.
func parsePortable(id identity) Framework {
	if known, ok := numberedProfile(id.profile); ok {
		id.profile = "Profile" + strconv.Itoa(known.number)
		return intern(id)
	}
	members := parseList(id.profile)
	if len(members) == 0 || slices.ContainsFunc(members, hasProfile) {
		return Unsupported
	}
	for _, known := range &portableProfiles {
		if known.consistsOf(members) {
			id.profile = "Profile" + strconv.Itoa(known.number)
			break
		}
	}
	return intern(id)
}

func (p portableProfile) consistsOf(members []Framework) bool {
	required := parseList(p.members)
	found := make([]bool, len(required))
	for _, member := range members {
		i := slices.IndexFunc(required, func(f Framework) bool { return equivalent(f, member) })
		if i >= 0 {
			found[i] = true
		} else if !p.mono || !slices.ContainsFunc(parseList(monoMembers), member.sameIdentifier) {
			return false
		}
	}
	return !slices.Contains(found, false)
}

// nearestPortable picks among portable candidates that project can use.
func nearestPortable(project Framework, candidates []Framework) Framework {
	wanted := []Framework{project}
	if project.IsPCL() {
		wanted = withoutEquivalents(portableMembers(project.Profile(), true))
	}
	members := make([][]Framework, len(candidates))
	for i, candidate := range candidates {
		members[i] = portableMembers(candidate.Profile(), true)
	}
	offered := slices.Concat(members...)
	scores := make([]int, len(candidates))
	for _, want := range wanted {
		nearest := Nearest(want, offered)
		for i := range candidates {
			if nearest >= 0 && slices.Contains(members[i], offered[nearest]) {
				scores[i]++
			}
		}
	}
	best := 0
	for i := 1; i < len(candidates); i++ {
		if scores[i] > scores[best] || scores[i] == scores[best] && betterPortable(candidates[i], candidates[best]) {
			best = i
		}
	}
	return candidates[best]
}

// betterPortable prefers fewer members, then newer ones, then a newer .NET Framework.
func betterPortable(a, b Framework) bool {
	ours, theirs := portableMembers(a.Profile(), false), portableMembers(b.Profile(), false)
	if len(ours) != len(theirs) {
		return len(ours) < len(theirs)
	}
	lead, desktopLead := 0, 0
	for _, member := range ours {
		i := slices.IndexFunc(theirs, member.sameIdentifier)
		if i < 0 {
			continue
		}
		first := ours[slices.IndexFunc(ours, member.sameIdentifier)]
		order := first.Version().Compare(theirs[i].Version())
		lead += order
		if member.IsDesktop() {
			desktopLead = order
		}
	}
	switch {
	case lead != 0:
		return lead > 0
	case desktopLead != 0:
		return desktopLead > 0
	}
	return ordinal.CompareFold(a.ShortName(), b.ShortName()) < 0
}

func withoutEquivalents(frameworks []Framework) []Framework {
	slices.SortStableFunc(frameworks, compareEquivalents)
	var kept []Framework
	for _, f := range frameworks {
		if !slices.ContainsFunc(kept, func(other Framework) bool { return equivalent(f, other) }) {
			kept = append(kept, f)
		}
	}
	return kept
}
