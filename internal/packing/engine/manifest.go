package engine

import (
	"cmp"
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
func (r *run) planManifest(path string) error {
	r.manifestPath = path
	m, err := r.readManifest()
	if m == nil || err != nil {
		return err
	}
	if err := r.options.override(m); err != nil {
		return err
	}
	info, err := r.disk.Stat(path)
	if err != nil {
		return err
	}
	rules, base := m.Files, cmp.Or(r.basePath(), filepath.Dir(path))
	if rules == nil {
		rules = []nuspec.FileRule{{Source: "**/*", Position: m.Position}}
	}
	r.plans = r.split(&plan{manifest: m, modified: info.Modified, files: r.settleFiles(r.applyRules(rules, base), m, base)})
	return nil
}

// basePath is "" if the options give none.
func (r *run) basePath() string {
	if r.options.BasePath == "" {
		return ""
	}
	return r.options.abs(r.options.BasePath)
}

// readManifest returns nil if it has reported errors.
func (r *run) readManifest() (*nuspec.Manifest, error) {
	override, err := r.options.version()
	if err != nil {
		return nil, err
	}
	data, err := r.disk.ReadFile(r.manifestPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Errorf(diag.In(r.manifestPath), "NU5008", "the manifest does not exist")
	} else if err != nil {
		return nil, err
	}
	text, err := xmlfile.Decode(r.manifestPath, data)
	if err != nil {
		return nil, err
	}
	values := tokens.Options{Properties: r.options.Properties, Lookup: r.lookup, File: r.manifestPath}
	if !override.IsZero() {
		values.Version = override.Full()
	}
	replaced, err := tokens.Replace(text, values)
	if err != nil {
		return nil, err
	}
	r.tokens = replaced.Uses
	m, found := nuspec.Parse(r.manifestPath, replaced.Text, override)
	r.report(found...)
	if m == nil {
		return nil, nil
	}
	r.refuseRootedSources(m, text, override)
	if strings.ContainsFunc(m.ID, func(c rune) bool { return c > unicode.MaxASCII }) {
		r.report(diag.Warningf(m.Position, "NU5052", "nuget.org takes only ASCII in a package id, so it will refuse '%s'", m.ID))
	}
	return m, nil
}
