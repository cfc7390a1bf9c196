package engine

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// planManifest plans the packages of a manifest, with every file that its rules choose.
func (pl *planner) planManifest(path string) ([]*plan, error) {
	m, err := pl.readManifest(path, nil)
	if m == nil || err != nil {
		return nil, err
	}
	if err := pl.options.override(m); err != nil {
		return nil, err
	}
	info, err := pl.reads.Stat(path)
	if err != nil {
		return nil, err
	}
	rules, base := m.Files, pl.options.basePathOr(filepath.Dir(path))
	if rules == nil {
		rules = []nuspec.FileRule{{Source: "**/*", Position: m.Position}}
	}
	whole := &plan{manifest: m, modified: info.Modified, files: pl.finalFiles(pl.applyRules(rules, base), m, base)}
	return splitSymbols(whole, &pl.options), nil
}

// splitSymbols returns the packages to write: the main one, then any symbol package.
func splitSymbols(whole *plan, o *Options) []*plan {
	m := whole.manifest
	whole.output = o.outputPath(m, NoSymbols)
	if !o.wantsSymbols() {
		return []*plan{whole}
	}
	library := whole.without("**/*.pdb", "src/**/*")
	if len(whole.files) > 0 {
		library.ifEmpty = diag.Errorf(m.Position, "NU5004", "with symbols and source set apart, no file is left for the main package")
	}
	symbols := whole.without("content/**/*", "tools/**/*.ps1")
	symbols.symbols, symbols.output = true, o.outputPath(m, o.Symbols)
	symbols.ifEmpty = diag.Errorf(m.Position, "NU5005", "there is no file for the symbol package; add the .pdb files to <files>")
	if o.Symbols == Snupkg {
		symbols.manifest = m.ForSymbols()
		symbols.files = onlySymbols(symbols.files)
	}
	return []*plan{library, symbols}
}

// readManifest replaces the tokens and parses the result. It returns nil if it has reported errors.
// Unless lookup is nil, it is asked for each token before the properties are.
func (pl *planner) readManifest(path string, lookup func(token string) (string, tokens.Origin)) (*nuspec.Manifest, error) {
	pl.log.manifestPath = path
	override, err := pl.options.version()
	if err != nil {
		return nil, err
	}
	data, err := pl.reads.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Errorf(diag.In(path), "NU5008", "the manifest does not exist")
	} else if err != nil {
		return nil, err
	}
	text, err := xmlfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	values := tokens.Options{Properties: pl.options.Properties, Lookup: lookup, File: path}
	if !override.IsZero() {
		values.Version = override.Full()
	}
	replaced, err := tokens.Replace(text, values)
	if err != nil {
		return nil, err
	}
	pl.log.tokens = replaced.Uses
	m, found := nuspec.Parse(path, replaced.Text, override)
	pl.log.report(found...)
	if m == nil {
		return nil, nil
	}
	pl.refuseRootedSources(m, text, override)
	if strings.ContainsFunc(m.ID, func(c rune) bool { return c > unicode.MaxASCII }) {
		pl.log.report(diag.Warningf(m.Position, "NU5052", "nuget.org takes only ASCII in a package id, so it will refuse '%s'", m.ID))
	}
	return m, nil
}
