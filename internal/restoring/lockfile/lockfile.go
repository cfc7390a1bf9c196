// Package lockfile reads, writes and checks packages.lock.json, byte for byte as NuGet writes it.
package lockfile

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// The formats. Each project gets the lowest that can hold it.
const (
	formatPlain   = 1
	formatCentral = 2
	formatAliases = 3 // for a project with two targets of one framework
)

// The kinds of entry, in their order in the file.
const (
	direct            = "Direct"
	transitive        = "Transitive"
	project           = "Project"
	centralTransitive = "CentralTransitive"
)

// File is a lock file.
type File struct {
	format  int
	targets []*target
}

type target struct {
	alias     string // only in formatAliases
	framework framework.Framework
	runtime   string
	// A target with a runtime has only the entries that differ from those without one.
	entries []*entry
}

type entry struct {
	id, kind, contentHash string
	requested             *version.Range
	resolved              version.Version
	dependencies          jsonfile.Members[string]
}

// Path returns the project's lock file, whether or not it exists.
func Path(p *dgspec.Project, exists func(path string) bool) string {
	return PathIn(filepath.Dir(p.Path), filesearch.Stem(p.Path), p.Lock.Path, exists)
}

// PathIn is Path for a project's folder, its name if it has one, and its NuGetLockFilePath if that is set.
func PathIn(folder, name, chosen string, exists func(path string) bool) string {
	if chosen = filepath.FromSlash(strings.ReplaceAll(chosen, `\`, "/")); filepath.IsAbs(chosen) {
		return chosen
	} else if chosen != "" {
		return filesearch.Resolve(folder, chosen)
	}
	if own := filepath.Join(folder, "packages."+strings.ReplaceAll(name, " ", "_")+".lock.json"); name != "" && exists(own) {
		return own
	}
	return filepath.Join(folder, "packages.lock.json")
}

type entryJSON struct {
	Type, Requested, Resolved, ContentHash string
	Dependencies                           jsonfile.Members[string]
}

// Read reads a lock file. An error is a *diag.Diagnostic without a code.
func Read(path string, data []byte) (*File, error) {
	var plain struct {
		Version      int
		Dependencies jsonfile.Members[jsonfile.Members[entryJSON]]
	}
	if err := jsonfile.Read(path, data, &plain); err != nil && plain.Version != formatAliases {
		return nil, err
	}
	f := &File{format: plain.Version}
	if f.format == formatAliases {
		return f, f.readAliased(path, data)
	}
	for _, member := range plain.Dependencies {
		name, runtime, _ := strings.Cut(member.Name, "/")
		if err := f.add(path, &target{framework: framework.Parse(name), runtime: runtime}, member.Value); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *File) readAliased(path string, data []byte) error {
	var members jsonfile.Members[json.RawMessage]
	if err := jsonfile.Read(path, data, &members); err != nil {
		return err
	}
	for _, member := range members {
		var body struct {
			Framework    string
			Dependencies jsonfile.Members[entryJSON]
		}
		if member.Name == "version" {
			continue
		}
		if err := json.Unmarshal(member.Value, &body); err != nil {
			return diag.Errorf(diag.In(path), "", "in %s: %w.", member.Name, err)
		}
		alias, runtime, _ := strings.Cut(member.Name, "/")
		if strings.EqualFold(alias, "version") {
			return diag.Errorf(diag.In(path), "", "%s cannot be the name of a target.", member.Name)
		}
		if err := f.add(path, &target{alias: alias, framework: framework.Parse(body.Framework), runtime: runtime}, body.Dependencies); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) add(path string, t *target, members jsonfile.Members[entryJSON]) (err error) {
	for _, member := range members {
		in := member.Value
		e := &entry{id: member.Name, kind: in.Type, contentHash: in.ContentHash, dependencies: in.Dependencies}
		if in.Requested != "" {
			e.requested, err = version.ParseRange(in.Requested)
		}
		if err == nil && !e.is(project) {
			e.resolved, err = version.Parse(in.Resolved)
		}
		if err != nil {
			return diag.Errorf(diag.In(path), "", "in the entry of %s: %w.", e.id, err)
		}
		t.entries = append(t.entries, e)
	}
	f.targets = append(f.targets, t)
	return nil
}

func (e *entry) is(kind string) bool { return strings.EqualFold(e.kind, kind) }

// Encode returns the file's bytes.
func (f *File) Encode() []byte {
	var w jsonfile.Writer
	w.Object()
	w.Key("version").Int(f.format)
	if f.format != formatAliases {
		w.Key("dependencies").Object()
	}
	for _, t := range f.targets {
		w.Key(strings.TrimSuffix(cmp.Or(t.alias, t.framework.String())+"/"+t.runtime, "/"))
		if f.format == formatAliases {
			w.Object()
			w.Key("framework").String(t.framework.String())
			t.encode(w.Key("dependencies"))
			w.EndObject()
		} else {
			t.encode(&w)
		}
	}
	if f.format != formatAliases {
		w.EndObject()
	}
	w.EndObject()
	return w.Bytes
}

func (t *target) encode(w *jsonfile.Writer) {
	w.Object()
	for _, e := range t.entries {
		w.Key(e.id).Object()
		w.Key("type").String(e.kind)
		if e.requested != nil {
			w.Key("requested").String(e.requested.String())
		}
		w.StringIfAny("resolved", e.resolved.String())
		w.StringIfAny("contentHash", e.contentHash)
		if len(e.dependencies) > 0 {
			w.Key("dependencies").Object()
			for _, d := range e.dependencies {
				w.Key(d.Name).String(d.Value)
			}
			w.EndObject()
		}
		w.EndObject()
	}
	w.EndObject()
}

func (f *File) target(of *dgspec.Target, runtime string) *target {
	at := slices.IndexFunc(f.targets, func(t *target) bool {
		return t.framework == of.Framework && t.runtime == runtime && (t.alias == "" || t.alias == of.Alias)
	})
	if at < 0 {
		return nil
	}
	return f.targets[at]
}

// Versions returns the locked version of each package of a graph, by its id in lower case.
func (f *File) Versions(of *dgspec.Target, runtime string) map[string]version.Version {
	versions := map[string]version.Version{}
	for _, t := range []*target{f.target(of, ""), f.target(of, runtime)} {
		if t == nil {
			continue
		}
		for _, e := range t.entries {
			if !e.is(project) {
				versions[strings.ToLower(e.id)] = e.resolved
			}
		}
	}
	return versions
}
