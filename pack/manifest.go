package pack

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/analysis"
	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/nuspec"
	"github.com/nugettask/nugettask/internal/ordinal"
	"github.com/nugettask/nugettask/internal/xmlfile"
	"github.com/nugettask/nugettask/tokens"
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
	base := filepath.Dir(path)
	if r.options.BasePath != "" {
		base = r.options.abs(r.options.BasePath)
	}
	r.plans = r.split(&plan{manifest: m, modified: info.Modified, files: r.selectFiles(m, base)})
	return nil
}

func isProject(name string) bool {
	extension := strings.ToLower(filepath.Ext(name))
	return strings.HasSuffix(extension, "proj") && extension != ".proj" || slices.Contains([]string{".sln", ".slnx", ".slnf"}, extension)
}

func isManifest(name string) bool { return ordinal.HasSuffixFold(name, ".nuspec") }

func (s *session) findInput() (string, error) {
	input := s.abs(s.Input)
	if s.reads.IsDir(input) {
		var err error
		if input, err = s.findInFolder(input); err != nil {
			return "", err
		}
	}
	switch {
	case isManifest(input):
		return input, nil
	case isProject(input):
		return "", diag.Errorf(diag.In(input), "", "packing a project or a solution is not supported yet; name a .nuspec file, or use dotnet pack")
	}
	return "", diag.Errorf(diag.In(input), "NU5002", "this is neither a .nuspec file nor a folder that has one")
}

// findInFolder prefers a project to a manifest, as NuGet does: the manifest's tokens are the project's to fill.
func (s *session) findInFolder(folder string) (string, error) {
	entries, err := s.reads.ReadDir(folder)
	if err != nil {
		return "", err
	}
	var manifests []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case entry.IsDir():
		case isProject(name) && ordinal.HasSuffixFold(name, "proj"):
			return filepath.Join(folder, name), nil
		case isManifest(name):
			manifests = append(manifests, name)
		}
	}
	switch len(manifests) {
	case 0:
		return "", diag.Errorf(diag.Position{}, "NU5002", "there is no .nuspec file in %s; name the one to pack", folder)
	case 1:
		return filepath.Join(folder, manifests[0]), nil
	}
	return "", diag.Errorf(diag.Position{}, "NU5002", "there are several manifests in %s; name one of %s", folder, analysis.List(manifests))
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
	values := tokens.Options{Properties: r.options.Properties, File: r.manifestPath}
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
	if m != nil && strings.ContainsFunc(m.ID, func(c rune) bool { return c > unicode.MaxASCII }) {
		r.report(diag.Warningf(m.Position, "NU5052", "nuget.org takes only ASCII in a package id, so it will refuse '%s'", m.ID))
	}
	return m, nil
}
