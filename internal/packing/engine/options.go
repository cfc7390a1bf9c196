package engine

import (
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

func (o *Options) validate() error {
	switch {
	case !filepath.IsAbs(o.Dir):
		return diag.Errorf(diag.Position{}, "", "the working folder '%s' is not absolute", o.Dir)
	case o.Symbols != NoSymbols && o.Symbols != LegacySymbols && o.Symbols != Snupkg:
		return diag.Errorf(diag.Position{}, "", "'%s' is not a kind of symbol package; use %s or %s", o.Symbols, LegacySymbols, Snupkg)
	}
	return nil
}

func (o *Options) property(name string) string { return globalprops.Set(o.Properties).Get(name) }

func (o *Options) abs(path string) string {
	return filesearch.Resolve(environ.Env(o.Env).BaseOf(o.Dir, path), path)
}

// version returns the zero version if the options give none.
func (o *Options) version() (version.Version, error) {
	if o.Version == "" {
		return version.Version{}, nil
	}
	v, err := version.Parse(o.Version)
	if err != nil {
		return v, diag.Errorf(diag.Position{}, "NU5010", "the version to pack: %w", err)
	}
	return version.Parse(v.Full())
}

// override applies the options that change the manifest once it is read.
func (o *Options) override(m *nuspec.Manifest) (err error) {
	if o.Suffix != "" {
		if m.Version, err = version.Parse(m.Version.Numbers() + "-" + o.Suffix); err != nil {
			return diag.Errorf(diag.Position{}, "", "the suffix '%s' must be letters, digits and dashes, with dots between them", o.Suffix)
		}
	}
	if o.MinClientVersion != "" {
		var ok bool
		if m.MinClientVersion, ok = nuspec.PlainVersion(o.MinClientVersion); !ok {
			return diag.Errorf(diag.Position{}, "", "the minimum client version '%s' must be two to four numbers, such as 3.3", o.MinClientVersion)
		}
	}
	m.Serviceable = m.Serviceable || o.Serviceable
	return nil
}

// basePathOr returns the folder from which a manifest's paths start.
func (o *Options) basePathOr(usual string) string {
	if o.BasePath == "" {
		return usual
	}
	return o.abs(o.BasePath)
}

// wantsSymbols is false with Install, as in NuGet.
func (o *Options) wantsSymbols() bool { return o.Symbols != NoSymbols && !o.Install }

func (o *Options) outputPath(m *nuspec.Manifest, format SymbolFormat) string {
	name := m.ID
	if !o.NoVersionInName {
		name += "." + m.Version.String()
	}
	switch format {
	case Snupkg:
		name += ".snupkg"
	case NoSymbols:
		name += ".nupkg"
	default:
		name += ".symbols.nupkg"
	}
	return filepath.Join(o.abs(o.OutputDir), name)
}
