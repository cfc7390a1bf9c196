package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	"github.com/nugettask/nugettask/internal/restoring/assets"
)

// The first nugettask.targets also took over dotnet pack, and copies of it still call us with the manifests that the SDK has written.

const runInitAgain = "Run nugettask init again: the current nugettask.targets leaves dotnet pack to NuGet."

// planGenerated plans the packages of such manifests.
// They have no tokens or patterns, and the symbol package has one of its own, beside the main one.
func (pl *planner) planGenerated(ctx context.Context, path string) ([]*plan, error) {
	m, err := pl.readGenerated(path)
	if err != nil {
		return nil, err
	}
	var symbols *nuspec.Manifest
	if pl.options.wantsSymbols() {
		if symbols, err = pl.readGenerated(strings.TrimSuffix(path, ".nuspec") + ".symbols.nuspec"); err != nil {
			return nil, err
		}
	}
	files, symbolFiles := generatedFiles(m, path), generatedFiles(symbols, path)
	if err := pl.adoptMissingSettings(ctx, path, m); err != nil {
		all := slices.Concat(files, symbolFiles)
		if i := slices.IndexFunc(all, func(f nuspec.ChosenFile) bool { return isExcludedByDefault(filepath.Base(f.Source)) }); i >= 0 {
			return nil, diag.Errorf(diag.In(path), "", "cannot tell whether NoDefaultExcludes lets %s into the package: %s. %s",
				all[i].Source, strings.TrimSuffix(diag.Words(err), "."), runInitAgain)
		}
	}
	pl.log.report(diag.Infof(diag.Position{}, "nugettask.targets is from an earlier release. "+runInitAgain))
	return pl.planChosenFiles(m, files, symbolFiles)
}

func (pl *planner) readGenerated(path string) (*nuspec.Manifest, error) {
	data, err := pl.reads.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) { // As when a target sets PackageVersion after the SDK has named the file.
		return nil, diag.Errorf(diag.In(path), "NU5008", "the manifest does not exist. "+runInitAgain)
	} else if err != nil {
		return nil, err
	}
	return dotnet.ParseManifest(path, data)
}

// adoptMissingSettings takes from the project what neither the call nor the manifest tells.
func (pl *planner) adoptMissingSettings(ctx context.Context, manifest string, m *nuspec.Manifest) error {
	path, assetsDir, err := pl.projectAbove(manifest)
	if err != nil {
		return err
	}
	given := globalprops.Set{}
	if dir := filepath.Dir(manifest); filepath.Dir(dir) == assetsDir { // The SDK writes manifests to obj/$(Configuration).
		given = with(given, map[string]string{"Configuration": filepath.Base(dir)})
	}
	globals := with(given, map[string]string{"_IsPacking": "true"})
	defer pl.reads.DropPending() // MSBuild has run the targets.
	p, err := pl.options.newBuilds(ctx, globals).Evaluate(pl.reads, path)
	if err != nil {
		return err
	}
	noDefaultExcludes, serviceable, err := sdkstyle.ReadExcludesAndServiceable(p)
	if err != nil {
		return fmt.Errorf("%s cannot be evaluated (%s)", path, diag.From(err, diag.Position{})[0].Message)
	}
	pl.options.NoDefaultExcludes, m.Serviceable = noDefaultExcludes, m.Serviceable || serviceable
	return nil
}

// projectAbove returns the project that the nearest assets file above a manifest names, and that file's folder.
func (pl *planner) projectAbove(manifest string) (project, assetsDir string, err error) {
	path := pl.reads.FileAbove(filepath.Dir(manifest), assets.FileName)
	if path == "" {
		return "", "", errors.New("there is no " + assets.FileName + " above the manifest")
	}
	data, err := pl.reads.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	var file struct {
		Project struct{ Restore struct{ ProjectPath string } }
	}
	if err := jsonfile.Read(path, data, &file); err != nil || !filepath.IsAbs(file.Project.Restore.ProjectPath) {
		return "", "", fmt.Errorf("%s names no project", path)
	}
	return file.Project.Restore.ProjectPath, filepath.Dir(path), nil
}
