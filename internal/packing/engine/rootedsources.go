package engine

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// refuseRootedSources reports each src that is absolute only because a token has no value, as $root$\* is.
// It takes every absolute rule out of m then, so that the top of the disk is never searched.
//
// Tokens are replaced in text, and a rule does not know its own. So each is given a value in turn, to see which rule that changes.
func (pl *planner) refuseRootedSources(m *nuspec.Manifest, text string, override version.Version) {
	rooted := rootedRules(m)
	if len(rooted) == 0 {
		return
	}
	for i, use := range pl.log.tokens {
		if strings.TrimSpace(use.Value) != "" {
			continue
		}
		filled := pl.parseWithValue(text, i, override)
		if filled == nil {
			continue
		}
		if still := rootedRules(filled); len(still) < len(rooted) {
			at := 0
			for at < len(still) && still[at].Source == rooted[at].Source && still[at].Position.Line == rooted[at].Position.Line {
				at++
			}
			pl.log.report(diag.Errorf(rooted[at].Position, "NU5019", "src would be '%s', which starts at the top of the disk, because %s", rooted[at].Source, tokenAdvice(use)))
			m.Files = slices.DeleteFunc(m.Files, isRooted)
		}
	}
}

// parseWithValue parses the manifest with a folder's name for one use of a token. It returns nil if that does not fit there.
func (pl *planner) parseWithValue(text string, use int, override version.Version) *nuspec.Manifest {
	uses, next := slices.Clone(pl.log.tokens), 0
	uses[use].Value = "folder"
	replaced, err := tokens.Replace(text, tokens.Options{Lookup: func(string) (string, tokens.Origin) {
		next++
		return uses[next-1].Value, tokens.FromProperty
	}})
	if err != nil {
		return nil
	}
	m, _ := nuspec.Parse(pl.log.manifestPath, replaced.Text, override)
	return m
}

func rootedRules(m *nuspec.Manifest) []nuspec.FileRule {
	return slices.DeleteFunc(slices.Clone(m.Files), func(rule nuspec.FileRule) bool { return !isRooted(rule) })
}

func isRooted(rule nuspec.FileRule) bool {
	return strings.IndexAny(rule.Source, `/\`) == 0 || filepath.IsAbs(rule.Source)
}
