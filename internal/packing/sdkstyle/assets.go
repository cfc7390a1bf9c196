package sdkstyle

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// restored is what pack needs of project.assets.json, in either of its formats.
type restored struct {
	targets []*target
	log     []*diag.Diagnostic
}

// target is a project as it was restored for one framework.
type target struct {
	alias               string
	framework           framework.Framework
	fallbacks           []framework.Framework // AssetTargetFallback, or else PackageTargetFallback
	dependencies        []dependency          // projects, packages, then pinned transitive packages
	frameworkReferences []string              // those that are not private
	referenced          []string              // the ids of all packages, pruned or not
}

type dependency struct {
	dgspec.Dependency
	project string // the file, if it is a project
}

func readAssets(rec *inputs.Recorder, path, project string) (*restored, error) {
	_, _ = rec.Stat(path) // Reading it through the recorder would keep every project's file in memory.
	buffer := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buffer)
	data, err := readInto(buffer, path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, diag.Errorf(diag.In(project), "NETSDK1004", "%s does not exist; restore the project first", path)
	} else if err != nil {
		return nil, err
	}
	var r *restored
	f := assetsFile{dir: filepath.Dir(project)}
	if err := jsonfile.Browse(path, data, func(top jsonfile.Value) { r = f.read(top, project) }); err != nil {
		cause := diag.From(err, diag.In(path))[0]
		return nil, diag.Errorf(cause.Position, "NU5025", "%s; %s", strings.TrimSuffix(cause.Message, "."), restoreAgain)
	}
	if err := diag.Failure(r.log); err != nil {
		return nil, err
	}
	if len(r.targets) == 0 || f.damaged {
		return nil, diag.Errorf(diag.In(path), "NU5025", "the file is damaged; %s", restoreAgain)
	}
	return r, nil
}

const restoreAgain = "restore the project with --force"

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func readInto(buffer *bytes.Buffer, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	buffer.Reset()
	_, err = buffer.ReadFrom(file)
	return buffer.Bytes(), err
}

type assetsFile struct {
	dir      string
	top      jsonfile.Value
	projects map[string]string // id/version, by path; nil until needed
	damaged  bool
}

func (f *assetsFile) read(top jsonfile.Value, project string) *restored {
	f.top = top
	r := &restored{}
	frameworks := top.Get("project").Get("frameworks")
	for key, references := range top.Get("project").Get("restore").Get("frameworks").Members() {
		r.targets = append(r.targets, f.target(key, frameworks.Get(key), references.Get("projectReferences")))
	}
	for entry := range top.Get("logs").Elements() {
		logged := restorelog.Entry{Code: entry.Get("code").Text(), Level: entry.Get("level").Text(), Message: entry.Get("message").Text()}
		r.log = append(r.log, logged.Diagnostic(project))
	}
	return r
}

func (f *assetsFile) target(key string, settings, references jsonfile.Value) *target {
	t := &target{alias: cmp.Or(settings.Get("targetAlias").Text(), key), framework: framework.Parse(cmp.Or(settings.Get("framework").Text(), key))}
	for name := range settings.Get("imports").Elements() {
		t.fallbacks = append(t.fallbacks, framework.Parse(name.Text()))
	}
	for path, flow := range references.Members() {
		// A project that is no library of the file, such as one without a spec, is no dependency.
		if id, text, found := strings.Cut(f.projectLibrary(path), "/"); found {
			t.dependencies = append(t.dependencies, dependency{project: path, Dependency: dgspec.Dependency{
				ID: id, Range: f.parseRange(text), Private: assetsOf(flow.Get("privateAssets"), dgspec.DefaultPrivate),
				Include: assetsOf(flow.Get("includeAssets"), dgspec.AllAssets) &^ assetsOf(flow.Get("excludeAssets"), 0),
			}})
		}
	}
	for _, packages := range []jsonfile.Value{settings.Get("dependencies"), f.group("centralTransitiveDependencyGroups", t)} {
		for id, entry := range packages.Members() {
			d := f.dependency(t, id, entry)
			t.referenced = append(t.referenced, id)
			if !f.isPruned(settings.Get("packagesToPrune"), d) {
				t.dependencies = append(t.dependencies, dependency{Dependency: d})
			}
		}
	}
	for name, entry := range settings.Get("frameworkReferences").Members() {
		if !strings.EqualFold(entry.Get("privateAssets").Text(), "all") {
			t.frameworkReferences = append(t.frameworkReferences, name)
		}
	}
	return t
}

// isPruned reports whether the framework itself provides a package.
func (f *assetsFile) isPruned(table jsonfile.Value, d dgspec.Dependency) bool {
	versions := table.GetFold(d.ID).Text()
	return versions != "" && f.parseRange(versions).Satisfies(d.Range.Min)
}

func (f *assetsFile) dependency(t *target, id string, entry jsonfile.Value) dgspec.Dependency {
	d := dgspec.Dependency{
		ID: id, Range: f.parseRange(entry.Get("version").Text()),
		Include: assetsOf(entry.Get("include"), dgspec.AllAssets), Private: assetsOf(entry.Get("suppressParent"), dgspec.DefaultPrivate),
	}
	for code := range entry.Get("noWarn").Elements() {
		d.NoWarn = append(d.NoWarn, code.Text())
	}
	if !d.Range.IsFloating() {
		return d
	}
	for library := range f.group("targets", t).Members() {
		if name, chosen, _ := strings.Cut(library, "/"); strings.EqualFold(name, id) {
			d.Range = version.NewRange(f.parseRange(chosen).Min, d.Range.MinInclusive, d.Range.Max, d.Range.MaxInclusive)
		}
	}
	return d
}

// group returns a target's part of a section, which names it by its alias or by its framework.
func (f *assetsFile) group(section string, t *target) (found jsonfile.Value) {
	for key, group := range f.top.Get(section).Members() {
		if key == t.alias {
			return group
		}
		if f.top.Get("version").Int() == 3 && !strings.Contains(key, "/") && framework.Parse(key) == t.framework {
			found = group
		}
	}
	return found
}

func (f *assetsFile) projectLibrary(path string) string {
	if f.projects == nil {
		f.projects = map[string]string{}
		for library, entry := range f.top.Get("libraries").Members() {
			if entry.Get("type").Text() == "project" {
				f.projects[eval.FullPath(f.dir, entry.Get("msbuildProject").Text())] = library
			}
		}
	}
	return f.projects[path]
}

func (f *assetsFile) parseRange(text string) *version.Range {
	if text == "" || text == version.All.String() {
		return version.All
	}
	r, err := version.ParseRange(text)
	f.damaged = f.damaged || err != nil
	return cmp.Or(r, version.All)
}

func assetsOf(list jsonfile.Value, usual dgspec.Assets) dgspec.Assets {
	return dgspec.ParseAssets(strings.ReplaceAll(list.Text(), ",", ";"), usual)
}

// named returns the target for a TargetFramework as the project spells it, or nil.
func (r *restored) named(alias string) *target {
	for _, t := range r.targets {
		if strings.EqualFold(t.alias, alias) {
			return t
		}
	}
	return nil
}

// nearest returns the target that a referencing project builds against, or nil.
func (r *restored) nearest(referencing *target) *target {
	describe := func(t *target) (framework.Framework, string) { return t.framework, t.alias }
	return dgspec.Nearest(r.targets, describe, append([]framework.Framework{referencing.framework}, referencing.fallbacks...), referencing.alias)
}
