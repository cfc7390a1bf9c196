package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// SDKInstaller installs the SDKs of projects that are evaluated outside a restore.
// Of the options it uses Dir, Env, Offline, Interactive and Notify.
func SDKInstaller(ctx context.Context, options Options) packagesdk.Installer {
	return func(sdk packagesdk.Package) (*globalpackages.Package, error) {
		s := openSources(&options)
		defer s.close()
		running, cancel := context.WithCancel(ctx)
		defer cancel()
		return s.installSDK(running, sdk)
	}
}

// installSDK asks no source for an SDK that is installed. As in NuGet, a source that fails is passed over.
func (s *sources) installSDK(ctx context.Context, sdk packagesdk.Package) (*globalpackages.Package, error) {
	settings := sdk.Settings
	s.holdCaches(ctx)
	if found := s.folders.Open(settings.PackagesFolder, settings.FallbackFolders, settings.Trust).Find(sdk.ID, sdk.Version); found != nil {
		return found, nil
	}
	spec := &dgspec.Project{PackagesPath: settings.PackagesFolder, FallbackFolders: settings.FallbackFolders}
	spec.Switches.IgnoreFailedSources = true
	for _, source := range settings.Sources {
		if insecure := source.CheckSecure(); insecure != nil && !sdk.AllowHTTP {
			return nil, errors.New(insecure.Message)
		}
		spec.Sources = append(spec.Sources, source.Location.Raw())
	}
	return installWithDependencies(ctx, s.finderFor(spec, settings), nuspec.Dependency{ID: sdk.ID, Range: version.Exactly(sdk.Version)})
}

// maxSDKPackages is far above real use. A feed could make up dependencies without end.
const maxSDKPackages = 1000

// installWithDependencies takes the dependencies that suit every framework, and of two mentions of an id the nearer.
func installWithDependencies(ctx context.Context, from *finder.Finder, root nuspec.Dependency) (first *globalpackages.Package, err error) {
	seen := map[string]bool{strings.ToLower(root.ID): true}
	for queue := []nuspec.Dependency{root}; len(queue) > 0; queue = queue[1:] {
		if len(seen) > maxSDKPackages {
			return nil, fmt.Errorf("it depends on more than the limit of %d packages", maxSDKPackages)
		}
		search := from.Find(ctx, queue[0].ID, queue[0].Range)
		manifest, err := search.Manifest()
		if err == nil && manifest == nil {
			err = whyNotFound(ctx, from, search, queue[0].Range)
		}
		var installed *globalpackages.Package
		if err == nil {
			installed, err = search.Installed()
		}
		if err != nil {
			return nil, errors.New(diag.From(err, diag.Position{})[0].Message)
		}
		if first == nil {
			first = installed
		}
		dependencies, _ := manifest.Dependencies.Nearest(framework.Parse("netstandard"))
		for _, d := range dependencies {
			if id := strings.ToLower(d.ID); !seen[id] {
				if d.Range == nil {
					d.Range = version.All
				}
				seen[id], queue = true, append(queue, d)
			}
		}
	}
	return first, nil
}

// whyNotFound blames a source that failed before it says that the others lack the package.
func whyNotFound(ctx context.Context, from *finder.Finder, search *finder.Search, versions *version.Range) error {
	if len(search.Ignored) > 0 {
		return search.Ignored[0]
	}
	if len(from.Feeds) == 0 {
		return errors.New("there is no package source. Add one to nuget.config: --source does not apply to SDKs")
	}
	return errors.New(strings.TrimPrefix(from.Explain(ctx, search.ID, versions, "").Message, ": ") + " The sources of an SDK are those of nuget.config.")
}
