package project

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// settings fills in sources and folders: from the command line, else from the project, else from nuget.config.
func (b *builder) settings() {
	p, s := b.outer, b.spec
	settings, err := b.loadConfig()
	if err != nil {
		p.Fail(err)
		return
	}
	b.result.Settings, s.ConfigFiles, s.PackagesPath = settings, settings.Files, settings.PackagesFolder
	if paths, given := b.places("RestorePackagesPath"); given && len(paths) > 0 {
		s.PackagesPath = paths[0]
	}
	var given bool
	if s.Sources, given = b.places("RestoreSources"); !given {
		s.Sources = make([]string, len(settings.Sources))
		for i, source := range settings.Sources {
			s.Sources[i] = source.Location.Raw()
		}
	}
	if s.FallbackFolders, given = b.places("RestoreFallbackFolders"); !given {
		s.FallbackFolders = slices.Clip(settings.FallbackFolders)
	}
	if s.Style != dgspec.PackageReference {
		return
	}
	for _, source := range slices.Sorted(slices.Values(b.additional.sources)) {
		s.Sources = append(s.Sources, absolute(p.Dir(), source))
	}
	for _, folder := range slices.Sorted(slices.Values(b.additional.folders)) {
		if !slices.Contains(b.additional.excludedFolders, folder) {
			s.FallbackFolders = append(s.FallbackFolders, absolute(p.Dir(), folder))
		}
	}
}

func (b *builder) loadConfig() (*nugetconfig.Settings, error) {
	p, options := b.outer, b.loader.options
	if file := p.Final("RestoreConfigFile"); file != "" {
		return options.Config.LoadFile(b.rec, eval.FullPath(options.Dir, file))
	}
	solution := p.Final("RestoreSolutionDirectory")
	if b.spec.Style == dgspec.PackagesConfig && solution == "" && p.Final("SolutionDir") != "*Undefined*" {
		solution = p.Final("SolutionDir")
	}
	folder := cmp.Or(p.Final("RestoreRootConfigDirectory"), p.Dir())
	if solution != "" {
		folder = filepath.Join(solution, ".nuget")
	}
	return options.Config.Load(b.rec, filesearch.Resolve(p.Dir(), folder))
}

// places reads a list of folders or URLs. Those of the command line or the environment win, and are relative to the working folder.
func (b *builder) places(property string) (places []string, given bool) {
	list, dir := b.outer.Final(property), b.outer.Dir()
	if list == "" {
		return nil, false
	}
	outside, found := b.outer.Global(property)
	if !found {
		outside, _ = b.rec.GetenvFold(property)
	}
	if outside != "" {
		list, dir = outside, b.loader.options.Dir
	}
	places = eval.SplitList(list)
	others := slices.DeleteFunc(slices.Clone(places), func(place string) bool { return strings.EqualFold(place, "clear") })
	if outside == "" && len(others) < len(places) {
		if len(others) > 0 {
			b.outer.Fail(diag.Errorf(b.outer.Where(property), "NU1002", "%s cannot hold both Clear and other values.", property))
		}
		return nil, true
	}
	for i, place := range places {
		places[i] = absolute(dir, place)
	}
	return places, len(places) > 0
}

// additionalSettings are gathered from every framework.
type additionalSettings struct{ sources, folders, excludedFolders []string }

// readAdditionalSettings is _GetRestoreSettingsPerFramework.
func (i *instance) readAdditionalSettings() {
	all := &i.b.additional
	all.sources = appendNew(all.sources, i.Final("RestoreAdditionalProjectSources"))
	all.folders = appendNew(all.folders, i.Final("RestoreAdditionalProjectFallbackFolders"))
	all.excludedFolders = appendNew(all.excludedFolders, i.Final("RestoreAdditionalProjectFallbackFoldersExcludes"))
}

// absolute resolves a folder and leaves a URL alone.
func absolute(dir, place string) string {
	if scheme, _, found := strings.Cut(place, "://"); found && !strings.ContainsAny(scheme, `/\`) {
		return place
	}
	// In a list that starts with a folder, MSBuild takes the whole for a path and drops the second slash.
	if scheme, rest, _ := strings.Cut(place, ":/"); strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https") {
		return scheme + "://" + rest
	}
	return eval.FullPath(dir, place)
}
