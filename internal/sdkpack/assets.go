package sdkpack

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/framework"
	"github.com/nugettask/nugettask/internal/inputs"
	"github.com/nugettask/nugettask/internal/msbuild"
	"github.com/nugettask/nugettask/internal/restorelog"
	"github.com/nugettask/nugettask/internal/spec"
	"github.com/nugettask/nugettask/internal/version"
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
	dependencies        []dependency // projects, packages, then pinned transitive packages
	frameworkReferences []string     // those that are not private
	referenced          []string     // the ids of all packages, pruned or not
}

type dependency struct {
	spec.Dependency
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
	f := assetsFile{dir: filepath.Dir(project), sections: map[string]value{}}
	text := value(bytes.Trim(data, "\uFEFF \t\r\n"))
	if whole, _ := text.next([]byte{'\n'}); len(whole) == len(text) {
		for name, section := range text.members() {
			f.sections[name] = section
		}
	}
	r := &restored{}
	frameworks := f.sections["project"].get("frameworks")
	for key, references := range f.sections["project"].get("restore").get("frameworks").members() {
		r.targets = append(r.targets, f.target(key, frameworks.get(key), references.get("projectReferences")))
	}
	for _, entry := range f.sections["logs"].members() {
		logged := restorelog.Entry{Code: entry.get("code").text(), Level: entry.get("level").text(), Message: entry.get("message").text()}
		r.log = append(r.log, logged.Diagnostic(project))
	}
	if err := diag.Failure(r.log); err != nil {
		return nil, err
	}
	if len(r.targets) == 0 || f.damaged {
		return nil, diag.Errorf(diag.In(path), "NU5025", "the file is damaged; restore the project with --force")
	}
	return r, nil
}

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
	sections map[string]value
	projects map[string]string // id/version, by path; nil until needed
	damaged  bool
}

func (f *assetsFile) target(key string, settings, references value) *target {
	t := &target{alias: cmp.Or(settings.get("targetAlias").text(), key), framework: framework.Parse(cmp.Or(settings.get("framework").text(), key))}
	for path, flow := range references.members() {
		// A project that is no library of the file, such as one without a spec, is no dependency.
		if id, text, found := strings.Cut(f.projectLibrary(path), "/"); found {
			t.dependencies = append(t.dependencies, dependency{project: path, Dependency: spec.Dependency{
				ID: id, Range: f.parseRange(text), Private: assetsOf(flow.get("privateAssets"), spec.DefaultPrivate),
				Include: assetsOf(flow.get("includeAssets"), spec.AllAssets) &^ assetsOf(flow.get("excludeAssets"), 0),
			}})
		}
	}
	pruned := bytes.ToLower(settings.get("packagesToPrune"))
	for _, packages := range []value{settings.get("dependencies"), f.group("centralTransitiveDependencyGroups", t)} {
		for id, entry := range packages.members() {
			d := f.dependency(t, id, entry)
			t.referenced = append(t.referenced, id)
			if !f.isPruned(pruned, d) {
				t.dependencies = append(t.dependencies, dependency{Dependency: d})
			}
		}
	}
	for name, entry := range settings.get("frameworkReferences").members() {
		if !strings.EqualFold(entry.get("privateAssets").text(), "all") {
			t.frameworkReferences = append(t.frameworkReferences, name)
		}
	}
	return t
}

// isPruned reports whether the framework itself provides a package. The table is in lower case, and has hundreds of rows.
func (f *assetsFile) isPruned(table []byte, d spec.Dependency) bool {
	_, rest, listed := bytes.Cut(table, []byte(`"`+strings.ToLower(d.ID)+`"`))
	versions, _ := value(rest).next(nil)
	return listed && f.parseRange(versions.text()).Satisfies(d.Range.Min)
}

func (f *assetsFile) dependency(t *target, id string, entry value) spec.Dependency {
	d := spec.Dependency{
		ID: id, Range: f.parseRange(entry.get("version").text()),
		Include: assetsOf(entry.get("include"), spec.AllAssets), Private: assetsOf(entry.get("suppressParent"), spec.DefaultPrivate),
	}
	for _, code := range entry.get("noWarn").members() {
		d.NoWarn = append(d.NoWarn, code.text())
	}
	if !d.Range.IsFloating() {
		return d
	}
	for library := range f.group("targets", t).members() {
		if name, chosen, _ := strings.Cut(library, "/"); strings.EqualFold(name, id) {
			d.Range = version.NewRange(f.parseRange(chosen).Min, d.Range.MinInclusive, d.Range.Max, d.Range.MaxInclusive)
		}
	}
	return d
}

// group returns a target's part of a section, which names it by its alias or by its framework.
func (f *assetsFile) group(section string, t *target) (found value) {
	for key, group := range f.sections[section].members() {
		if key == t.alias {
			return group
		}
		if string(f.sections["version"]) == "3" && !strings.Contains(key, "/") && framework.Parse(key) == t.framework {
			found = group
		}
	}
	return found
}

func (f *assetsFile) projectLibrary(path string) string {
	if f.projects == nil {
		f.projects = map[string]string{}
		for library, entry := range f.sections["libraries"].members() {
			if entry.get("type").text() == "project" {
				f.projects[msbuild.FullPath(f.dir, entry.get("msbuildProject").text())] = library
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

func assetsOf(list value, usual spec.Assets) spec.Assets {
	return spec.ParseAssets(strings.ReplaceAll(list.text(), ",", ";"), usual)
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

// nearest returns the target that a project for wanted uses, or nil.
func (r *restored) nearest(wanted framework.Framework) *target {
	var offered []framework.Framework
	for _, t := range r.targets {
		offered = append(offered, t.framework)
	}
	// Restore has found the projects compatible, if need be by AssetTargetFallback.
	for _, f := range []framework.Framework{wanted, framework.Parse("net481")} {
		if i := framework.Nearest(f, offered); i >= 0 {
			return r.targets[i]
		}
	}
	return nil
}
