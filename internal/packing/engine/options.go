package engine

import (
	"cmp"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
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

func (o *Options) property(name string) string {
	for key, value := range o.Properties {
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return ""
}

func (o *Options) abs(path string) string { return filesearch.Resolve(o.Dir, path) }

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

// fixedDate returns the date of all entries, or the zero time if each has its own.
func (r *run) fixedDate() (time.Time, error) {
	text := strings.TrimSpace(cmp.Or(r.options.Timestamp, r.options.property("DeterministicTimestamp"), r.disk.Getenv("SOURCE_DATE_EPOCH")))
	switch strings.ToLower(text) {
	case "", "false":
		return time.Time{}, nil
	case "true":
		r.provisional = true
		return time.Now(), nil
	}
	if seconds, err := strconv.ParseInt(text, 10, 64); err == nil {
		return time.Unix(seconds, 0), nil
	}
	if date, err := time.Parse(time.RFC3339, strings.Replace(strings.ToUpper(text), " ", "T", 1)); err == nil {
		return time.Unix(max(date.Unix(), 0), 0), nil
	}
	return time.Time{}, diag.Errorf(diag.Position{}, "",
		"'%s' in DeterministicTimestamp or SOURCE_DATE_EPOCH must be seconds since 1970, or a date such as 2026-01-31T12:00:00Z", text)
}
