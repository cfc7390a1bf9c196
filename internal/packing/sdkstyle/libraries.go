package sdkstyle

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// library is a package or a project of one target of the assets file.
type library struct {
	id, version       string
	project           string // its file, if it is a project
	isCompiledAgainst bool
	folders           []string // where the package may be
	dependencies      []string
	files             []runtimeFile
}

// runtimeFile is a file of a package that a program needs beside it.
type runtimeFile struct {
	path, kind string
	below      string // the folder that it is copied to, with a slash at the end, or ""
	culture    string
}

// libraries reads the target for the build's framework. Few packs need it, so readAssets leaves it out.
func (i *instance) libraries() (all []library) {
	file := assetsPath(i.Project)
	data, err := i.Recorder().ReadFile(file)
	if err != nil {
		i.Fail(diag.Errorf(diag.In(i.Path()), "NETSDK1004", "%s cannot be read; restore the project first", file))
		return nil
	}
	t := &target{alias: i.Get("TargetFramework"), framework: framework.FromComponents(i.Get("TargetFrameworkMoniker"), i.Get("TargetPlatformMoniker"))}
	i.Fail(jsonfile.Browse(file, data, func(top jsonfile.Value) {
		for key, settings := range top.Get("project").Get("frameworks").Members() {
			if strings.EqualFold(settings.Get("targetAlias").Text(), t.alias) && top.Get("version").Int() == 3 {
				t.framework = framework.Parse(key)
			}
		}
		for key, entry := range (&assetsFile{top: top}).group("targets", t).Members() {
			all = append(all, readLibrary(top, key, entry, i.Dir()))
		}
	}))
	return all
}

func readLibrary(top jsonfile.Value, key string, entry jsonfile.Value, dir string) (l library) {
	l.id, l.version, _ = strings.Cut(key, "/")
	for id := range entry.Get("dependencies").Members() {
		l.dependencies = append(l.dependencies, id)
	}
	listed := top.Get("libraries").Get(key)
	if listed.Get("type").Text() == "project" {
		l.project = eval.FullPath(dir, listed.Get("msbuildProject").Text())
		for name := range entry.Get("compile").Members() {
			l.isCompiledAgainst = path.Base(name) != "_._"
		}
		return l
	}
	for folder := range top.Get("packageFolders").Members() {
		l.folders = append(l.folders, filepath.Join(folder, listed.Get("path").Text()))
	}
	for _, section := range runtimeSections {
		for name, properties := range entry.Get(section).Members() {
			f := runtimeFile{path: name, kind: section}
			switch section {
			case "resource":
				f.kind, f.culture = "resources", properties.Get("locale").Text()
				f.below = f.culture + "/"
			case "runtimeTargets":
				f.kind, f.below = properties.Get("assetType").Text(), path.Dir(name)+"/"
			}
			if path.Base(name) != "_._" {
				l.files = append(l.files, f)
			}
		}
	}
	return l
}

// runtimeSections has both spellings of resources: that of the assets file, and that of deps.json.
var runtimeSections = [...]string{"runtime", "native", "resource", "resources", "runtimeTargets"}

func (i *instance) packageFiles(libraries []library) (items []*eval.Item) {
	languages, lost := eval.SplitList(strings.ToLower(i.Get("SatelliteResourceLanguages"))), i.lostConflicts()
	for _, l := range libraries {
		if l.files == nil {
			continue
		}
		at := slices.IndexFunc(l.folders, i.Recorder().IsDir)
		if at < 0 {
			i.Fail(diag.Errorf(diag.In(i.Path()), "NETSDK1064", "%s %s is gone since the last restore; restore the project again", l.id, l.version))
			return nil
		}
		for _, f := range l.files {
			if lost(l, f) || f.culture != "" && languages != nil && !slices.Contains(languages, strings.ToLower(f.culture)) {
				continue
			}
			below := filepath.FromSlash(f.below)
			items = append(items, eval.NewItem(filepath.Join(l.folders[at], f.path), "NuGetPackageId", l.id, "NuGetPackageVersion", l.version,
				"AssetType", f.kind, "PathInPackage", f.path, "CopyLocal", "true", "Culture", f.culture,
				"DestinationSubDirectory", below, "DestinationSubPath", below+path.Base(f.path)))
		}
	}
	return items
}

func (i *instance) depsFile() string {
	return eval.FullPath(i.Dir(), i.GetOr("ProjectDepsFilePath", i.Get("TargetDir")+i.depsFileName()))
}

func (i *instance) depsFileName() string {
	return i.GetOr("ProjectDepsFileName", i.Get("AssemblyName")+".deps.json")
}

// lostConflicts returns a test for the files that the build has left out, because the shared framework or another package
// has a newer one. The build's deps.json tells which.
func (i *instance) lostConflicts() func(library, runtimeFile) bool {
	versions, kept := map[string]string{}, map[string]bool{}
	if data, err := i.Recorder().ReadFile(i.depsFile()); err == nil {
		_ = jsonfile.Browse(i.depsFile(), data, func(top jsonfile.Value) { // Whether it is sound is for the runtime to say.
			for _, libraries := range top.Get("targets").Members() {
				for key, entry := range libraries.Members() {
					id, version, _ := strings.Cut(key, "/")
					versions[id] = version
					for _, section := range runtimeSections {
						for name := range entry.Get(section).Members() {
							kept[id+"/"+name] = true
						}
					}
				}
			}
		})
	}
	return func(l library, f runtimeFile) bool {
		if version, isListed := versions[l.id]; isListed {
			return version == l.version && !kept[l.id+"/"+f.path]
		}
		// A package that lost all its files is not listed. Nor is one that came after the build.
		family, _, _ := strings.Cut(l.id, ".")
		return len(versions) > 0 && oneOf(" system microsoft runtime ")(family)
	}
}
