// Package packagesdk finds the MSBuild SDKs that come as packages, as NuGet's SDK resolver does.
//
// The version is exact, and is the project's or else that of msbuild-sdks in global.json. The package comes from the
// sources of the nuget.config files above the project: the options and properties of a restore do not apply.
package packagesdk

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// NotFound is MSBuild's code for an SDK that cannot be had.
const NotFound = "MSB4236"

// ErrNoVersion is the cause when neither the project nor global.json gives a version, so that no package is looked for.
var ErrNoVersion = errors.New("it has no version")

// Package is the package of an SDK, and where it may come from.
type Package struct {
	ID       string
	Version  version.Version
	Settings *nugetconfig.Settings
	// AllowHTTP permits sources without TLS, which NuGet refuses from .NET SDK 9 on.
	AllowHTTP bool
}

// Installer returns a package from the global packages folder, and first installs it with its dependencies if it is not there.
type Installer func(Package) (*globalpackages.Package, error)

// Reference is a project's mention of an SDK.
type Reference struct {
	Name, Version string // Version may be empty
	At            diag.Position
	Project       string
	Solution      string // empty unless the project is evaluated as part of one
	AllowHTTP     bool   // see Package
}

// Resolver finds the SDKs of one run. It is safe for concurrent use.
type Resolver struct {
	config  *nugetconfig.Loader
	install Installer

	listed  inputs.Shared[string, map[string]string] // msbuild-sdks, by the folder where the search starts
	folders inputs.Shared[packageKey, string]

	mu sync.Mutex
	choices
}

type packageKey struct {
	id, version string
	settings    *nugetconfig.Settings
}

// NewResolver starts a run. It reads nothing until an SDK is asked for.
func NewResolver(config *nugetconfig.Loader, install Installer) *Resolver {
	return &Resolver{config: config, install: install}
}

// Resolve returns the folder that holds an SDK's Sdk.props. The warning, which may be nil, says that another version is used.
func (r *Resolver) Resolve(rec *inputs.Recorder, ref Reference) (folder string, warning *diag.Diagnostic, err error) {
	if ref.Version == "" {
		ref.Version = r.versionsListed(rec, filepath.Dir(cmp.Or(ref.Solution, ref.Project)))[strings.ToLower(ref.Name)]
	}
	wanted, err := version.Parse(ref.Version)
	if err != nil && ref.Version != "" {
		return "", nil, diag.Errorf(ref.At, NotFound, "The SDK %s asks for %q, which is not one exact version, such as 1.2.3.", ref.Name, ref.Version)
	}
	chosen, err := r.choose(choice{ref, wanted})
	if err != nil {
		return "", nil, err
	}
	if !wanted.IsZero() && !wanted.Equal(chosen.version) {
		warning = diag.Warningf(ref.At, "", "%s %s is used in place of %s, because MSBuild has one version of an SDK for all projects, and %s came first. "+
			"Give the version once, under msbuild-sdks in global.json.", ref.Name, chosen.version, wanted, chosen.At)
	}
	if folder, err = r.folderOf(rec, chosen); err != nil {
		err = diag.Errorf(ref.At, NotFound, "The SDK %s %s cannot be installed: %w", ref.Name, chosen.version, err)
	}
	return folder, warning, err
}

func (r *Resolver) folderOf(rec *inputs.Recorder, c choice) (string, error) {
	settings, err := r.config.Load(rec, filepath.Dir(c.Project))
	if err != nil {
		return "", err
	}
	id := strings.ToLower(c.Name)
	return r.folders.Do(rec, packageKey{id, c.version.Key(), settings}, func(rec *inputs.Recorder) (string, error) {
		installed, err := r.install(Package{ID: c.Name, Version: c.version, Settings: settings, AllowHTTP: c.AllowHTTP})
		if err != nil {
			// A watcher tries again when a folder feed gets the package.
			for _, feed := range nugetconfig.Folders(settings.Sources) {
				_, _ = rec.ReadDir(feed)
				_, _ = rec.ReadDir(filepath.Join(feed, id))
			}
			return "", err
		}
		rec.StampExisting(installed.HashPath())
		if folder := filepath.Join(installed.Folder, "Sdk"); rec.IsDir(folder) {
			return folder, nil
		}
		return filepath.Join(installed.Folder, "sdk"), nil
	})
}
