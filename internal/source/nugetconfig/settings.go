package nugetconfig

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Settings are a merged chain of files, with the NUGET_* variables over them. They never change.
// Paths are absolute, and spelled as the dgspec file has them.
type Settings struct {
	Files           []string  // closest first, as the dgspec file lists them
	Sources         []*Source // the enabled ones, those of the closest file first
	AuditSources    []*Source // the enabled ones
	Mapping         *Mapping  // nil without source mapping
	PackagesFolder  string    // the global packages folder
	FallbackFolders []string
	RepositoryPath  string // where packages.config packages go; may be empty
	Trust           *Trust // nil without trustedSigners and signatureValidationMode=require

	env      environ.Env
	sections sections
	defaults sections // of NuGetDefaults.config
	proxy    *Proxy
	unlisted memo.Map[string, *Source]
}

func newSettings(r *inputs.Recorder, env environ.Env, files []string, merged, defaults sections, proxy *Proxy) (*Settings, error) {
	s := &Settings{Files: files, env: env, sections: merged, defaults: defaults, proxy: proxy}
	s.Sources = s.readSources(r, "packageSources", defaults)
	s.AuditSources = s.readSources(r, "auditSources", defaults)
	s.Mapping = newMapping(merged[mappingSection])
	s.RepositoryPath = merged.find("config", "repositoryPath").path(r.Getenv)
	s.Trust = newTrust(merged, r.Getenv)
	var err error
	if s.PackagesFolder, err = packagesFolder(r, merged); err != nil {
		return nil, err
	}
	if s.FallbackFolders, err = fallbackFolders(r, merged); err != nil {
		return nil, err
	}
	return s, nil
}

// Value returns what <add> gives for a key of a section, such as "config", or "".
// The variables in it are not recorded as inputs.
func (s *Settings) Value(section, key string) string {
	return s.sections.find(section, key).value(s.env.Get)
}

// Source returns the enabled source at a URL or an absolute path. A place that no file lists gets a source
// that is named after it.
func (s *Settings) Source(location string) *Source {
	if listed := s.listed(location); listed != nil {
		return listed
	}
	return s.unlisted.Get(location, func() *Source {
		place := Location{location}
		return s.newSource(place.String(), place)
	})
}

func (s *Settings) listed(location string) *Source {
	var alike *Source
	for _, source := range s.Sources {
		if source.Location.raw == location {
			return source
		}
		if alike == nil && source.Location.sameAs(Location{location}) {
			alike = source
		}
	}
	if alike == nil {
		return nil
	}
	// It keeps the caller's spelling, which is what installed packages name as their source.
	return s.unlisted.Get(location, func() *Source {
		respelled := *alike
		respelled.Location = Location{location}
		return &respelled
	})
}

// SourceFromFlag returns the source that a user typed: a name, a URL, or a path from folder.
func (s *Settings) SourceFromFlag(text, folder string) *Source {
	for _, source := range s.Sources {
		if strings.EqualFold(source.Name, text) {
			return source
		}
	}
	return s.Source(resolve(folder, text))
}

func (s *Settings) newSource(name string, location Location) *Source {
	source := &Source{Name: name, Location: location, ProtocolVersion: 2, Proxy: s.proxy}
	source.MaxRequests, _ = strconv.Atoi(strings.TrimSpace(s.Value("config", "maxHttpRequestsPerSource")))
	source.Credentials = credentialsFor(name, s.sections, s.env)
	if text := s.env.Get(credentialsVariable + name); strings.TrimSpace(text) != "" && parseCredentials(text) == nil {
		source.MalformedVariable = credentialsVariable + name
	}
	source.Certificate = certificateFor(name, s.sections, s.env)
	return source
}

// listedSource is a source with what only merging needs.
type listedSource struct {
	*Source
	disabled, machineWide bool
}

func (s *Settings) readSources(r *inputs.Recorder, section string, defaults sections) []*Source {
	all := s.listSources(r, s.sections, section)
	extra := slices.DeleteFunc(s.listSources(r, defaults, section), func(d listedSource) bool {
		return slices.ContainsFunc(all, func(own listedSource) bool {
			return strings.EqualFold(own.Name, d.Name) || strings.EqualFold(own.Location.raw, d.Location.raw)
		})
	})
	at := slices.IndexFunc(all, func(own listedSource) bool { return own.machineWide })
	if at < 0 {
		at = len(all)
	}
	var enabled []*Source
	for _, source := range slices.Insert(all, at, extra...) {
		if !source.disabled {
			enabled = append(enabled, source.Source)
		}
	}
	return enabled
}

func (s *Settings) listSources(r *inputs.Recorder, from sections, section string) []listedSource {
	var all []listedSource
	for _, it := range from.added(section) {
		source := s.newSource(it.key, Location{it.path(r.Getenv)})
		source.Position = it.Position
		if protocol, err := strconv.Atoi(strings.TrimSpace(environ.Expand(attr(it.Element, "protocolVersion"), r.Getenv))); err == nil {
			source.ProtocolVersion = protocol
		}
		source.AllowInsecure = isTrue(environ.Expand(attr(it.Element, "allowInsecureConnections"), r.Getenv))
		source.SkipTLSValidation = isTrue(environ.Expand(attr(it.Element, "disableTLSCertificateValidation"), r.Getenv))
		// Being listed disables a source, even with the value "false".
		disabled := slices.ContainsFunc(from["disabledPackageSources"], func(off item) bool { return off.key == it.key })
		next := listedSource{source, disabled, it.machineWide}

		i := slices.IndexFunc(all, func(old listedSource) bool { return strings.EqualFold(old.Name, it.key) })
		switch {
		case i < 0:
			all = append(all, next)
		case all[i].ProtocolVersion < source.ProtocolVersion && source.ProtocolVersion <= 3:
			all[i] = next
		}
	}
	return all
}

func packagesFolder(r *inputs.Recorder, merged sections) (string, error) {
	const variable = "NUGET_PACKAGES"
	if path := r.Getenv(variable); path != "" {
		return folderFromVariable(variable, path)
	}
	folder := normalized(merged.find("config", "globalPackagesFolder").path(r.Getenv))
	if folder = cmp.Or(folder, defaultPackagesFolder(r)); folder == "" {
		return "", diag.Errorf(diag.Position{}, "", "There is no home folder to keep packages in. Set HOME or %s.", variable)
	}
	return folder, nil
}

func defaultPackagesFolder(r *inputs.Recorder) string {
	if folder := under(Home(r.Getenv), "packages"); folder != "" {
		return folder + string(filepath.Separator)
	}
	return ""
}

func fallbackFolders(r *inputs.Recorder, merged sections) (folders []string, err error) {
	const variable = "NUGET_FALLBACK_PACKAGES"
	list := r.Getenv(variable)
	if list == "" {
		for _, it := range merged.added("fallbackPackageFolders") {
			folders = append(folders, normalized(it.path(r.Getenv)))
		}
	}
	for path := range strings.FieldsFuncSeq(list, func(c rune) bool { return c == ';' }) {
		if path, err = folderFromVariable(variable, path); err != nil {
			return nil, err
		}
		folders = append(folders, path)
	}
	return folders, nil
}

func folderFromVariable(name, path string) (string, error) {
	if !filepath.IsAbs(path) {
		return "", diag.Errorf(diag.Position{}, "", "%s must hold an absolute path, not %q.", name, path)
	}
	return fullPath(path), nil
}
