package framework

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// Compare is the order of NuGetFrameworkSorter: Any first, Unsupported last, and
// between them by identifier, version, profile and platform.
func Compare(a, b Framework) int {
	if a == b {
		return 0
	}
	return cmp.Or(
		compareBool(a != Any, b != Any),
		compareBool(a == Unsupported, b == Unsupported),
		ordinal.CompareFold(a.Identifier(), b.Identifier()),
		a.Version().Compare(b.Version()),
		ordinal.CompareFold(a.Profile(), b.Profile()),
		ordinal.CompareFold(a.Platform(), b.Platform()),
		a.PlatformVersion().Compare(b.PlatformVersion()),
	)
}

// ComparePrecedence is the order of FrameworkPrecedenceSorter: which family wins
// when several suit a project equally well. It ignores versions.
func ComparePrecedence(a, b Framework) int {
	inPackages := func(f Framework) bool { return f.IsPackageBased() && f.Identifier() != NetCore }
	if order := compareBool(inPackages(a), inPackages(b)); order != 0 {
		return order
	}
	if inPackages(a) {
		return compareRank(a, b, NetCoreApp, netStandardApp, NetStandard, netPlatform)
	}
	return compareRank(a, b, NetFramework, NetCore, windows, windowsPhoneApp)
}

// compareEquivalents puts the usual name of a framework before its other names.
func compareEquivalents(a, b Framework) int {
	return cmp.Or(
		compareRank(a, b, windows, NetCore, winRT, windowsPhone, silverlight, dnxCore, aspNetCore, dnx, aspNet),
		Compare(b, a),
	)
}

func compareRank(a, b Framework, identifiers ...string) int {
	// As unsigned, the -1 of an identifier that is not listed sorts last.
	return cmp.Compare(uint(slices.Index(identifiers, a.Identifier())), uint(slices.Index(identifiers, b.Identifier())))
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}
