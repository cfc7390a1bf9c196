package nuspec

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

const contentFolder = "contentFiles/"

// ContentRule is a <files> element of <contentFiles>. Attributes are as written, "" if absent.
type ContentRule struct {
	Include, Exclude      string
	BuildAction           string
	CopyToOutput, Flatten string
	Position              diag.Position

	include, exclude glob.Pattern
	emptyAttrs       []string // name and value pairs, which a packed manifest keeps
}

func readContentRule(e *xmlfile.Element) ContentRule {
	return ContentRule{
		Include:      e.Attr("include"),
		Exclude:      e.Attr("exclude"),
		BuildAction:  e.Attr("buildAction"),
		CopyToOutput: e.Attr("copyToOutput"),
		Flatten:      e.Attr("flatten"),
		Position:     e.Position,
		include:      glob.CompileContent(e.Attr("include")),
		exclude:      glob.CompileContent(e.Attr("exclude")),
	}
}

// Matches reports whether the rule covers a file, given by its whole path in the
// package: contentFiles/cs/any/a.cs. As in NuGet, Exclude is one pattern, not a list.
func (r *ContentRule) Matches(path string) bool {
	if !ordinal.HasPrefixFold(path, contentFolder) {
		return false
	}
	path = path[len(contentFolder):]
	return r.include.Match(path) && (r.Exclude == "" || !r.exclude.MatchOrAbove(path))
}

// ContentRules are a manifest's rules, in order.
type ContentRules []ContentRule

// ContentSettings says what a project does with a content file.
type ContentSettings struct {
	// BuildAction is in NuGet's spelling if KnownAction is set. Otherwise it is as written, and NuGet's restore fails.
	BuildAction           string
	KnownAction           bool
	CopyToOutput, Flatten bool
}

// For applies the rules to a file, given by its whole path in the package. Later rules win.
func (rules ContentRules) For(path string) ContentSettings {
	if strings.HasSuffix(path, "/_._") {
		return ContentSettings{BuildAction: "None", KnownAction: true}
	}
	settings := ContentSettings{BuildAction: "Compile", KnownAction: true}
	for i := range rules {
		rule := &rules[i]
		if !rule.Matches(path) {
			continue
		}
		if rule.BuildAction != "" {
			settings.BuildAction, settings.KnownAction = buildAction(rule.BuildAction)
		}
		if rule.CopyToOutput != "" {
			settings.CopyToOutput = isTrue(rule.CopyToOutput)
		}
		if rule.Flatten != "" {
			settings.Flatten = isTrue(rule.Flatten)
		}
	}
	return settings
}

// HasUnknownAction reports whether the rule names a build action that fails NuGet's restore.
func (r *ContentRule) HasUnknownAction() bool {
	_, known := buildAction(r.BuildAction)
	return r.BuildAction != "" && !known
}

func buildAction(name string) (spelled string, known bool) {
	for _, action := range [...]string{
		"None", "Compile", "Content", "EmbeddedResource", "ApplicationDefinition", "Page", "Resource",
		"SplashScreen", "DesignData", "DesignDataWithDesignTimeCreatableTypes", "CodeAnalysisDictionary",
		"AndroidAsset", "AndroidResource", "BundleResource",
	} {
		if strings.EqualFold(name, action) {
			return action, true
		}
	}
	return name, false
}
