// Package cachekey hashes what decides the packages of some projects, for the key of a build agent's cache.
//
// It hashes evaluated values and not files, so layout, comments, source code and the projects' own versions do not count.
// No absolute path goes in, so another checkout has the same key.
package cachekey

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
)

// Result is also the JSON that users get.
type Result struct {
	Key string `json:"key"`
	// Inputs are the lines that were hashed, in order. They tell why two keys differ.
	Inputs      []string           `json:"inputs"`
	Diagnostics []*diag.Diagnostic `json:"-"`
}

type run struct {
	workspace *workspace.Workspace
	root      string // the input's folder
	lines     []string
	floating  map[string]bool // ids
	tables    memo.Map[*dgspec.VersionTable, string]
}

// Run installs nothing, apart from SDKs that come as packages.
func Run(ctx context.Context, options workspace.Options) (Result, error) {
	w, err := workspace.Open(ctx, options)
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	r := &run{workspace: w, root: filepath.Dir(w.Input), floating: map[string]bool{}}
	projects, err := r.projects(ctx)
	if err != nil {
		return Result{}, err
	}
	for _, p := range projects {
		if err := r.addProject(p); err != nil {
			return Result{}, err
		}
	}
	slices.Sort(r.lines)
	result := Result{Inputs: slices.Compact(append([]string{}, r.lines...)), Diagnostics: w.Skipped}
	sum := sha256.Sum256([]byte(strings.Join(result.Inputs, "\n")))
	result.Key = hex.EncodeToString(sum[:])
	if len(r.floating) > 0 {
		result.Diagnostics = append(result.Diagnostics, diag.Infof(diag.Position{},
			"The key will not change when a floating version moves: %s.", diag.Few(slices.Sorted(maps.Keys(r.floating)))))
	}
	return result, nil
}

// projects returns all with their specs, for which it asks MSBuild if it must.
func (r *run) projects(ctx context.Context) ([]*inspect.Project, error) {
	all := slices.Clone(r.workspace.Projects)
	var failures []error
	for _, p := range all {
		failures = append(failures, p.Err)
	}
	if err := errors.Join(failures...); err != nil || !slices.ContainsFunc(all, func(p *inspect.Project) bool { return p.NeedsMSBuild != nil }) {
		return all, err
	}
	outcome, err := r.workspace.Inspect(ctx, inspect.Request{Depth: inspect.Specs}, nil)
	for _, p := range outcome.Projects {
		if known := r.workspace.Find(p.Path); known == nil || known.NeedsMSBuild != nil {
			all = append(all, p)
		}
	}
	return all, err
}

// relative gives a path from the input's folder, with slashes.
func (r *run) relative(path string) string {
	if relative, err := filepath.Rel(r.root, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(path)
}

// line adds a line about a project, or about one of its frameworks.
func (r *run) line(subject string, words ...any) {
	r.lines = append(r.lines, diag.OneLine(subject+": "+strings.TrimSpace(fmt.Sprintln(words...))))
}

func (r *run) addProject(p *inspect.Project) error {
	name := r.relative(cmp.Or(p.Path, p.PackagesConfig))
	for id, v := range p.SDKs {
		r.line(name, "sdk", id, v)
	}
	if p.PackagesConfig != "" {
		c, err := r.workspace.Classic(p)
		if err != nil {
			return err
		}
		for _, e := range c.Entries {
			r.line(name, "package", strings.ToLower(e.ID), e.Version.Key())
		}
		r.addSources(name, c.Reader)
		return nil
	}
	if p.Spec == nil || p.Spec.Style != dgspec.PackageReference {
		return nil
	}
	reader, err := r.workspace.ReaderFor(p)
	if err != nil {
		return err
	}
	r.addSources(name, reader)
	isLocked, err := r.addLockFile(name, p.Spec)
	for _, runtime := range p.Spec.Runtimes {
		r.line(name, "runtime", runtime)
	}
	if p.Spec.LegacyResolver {
		r.line(name, "legacy resolver")
	}
	for _, t := range p.Spec.Targets {
		r.addTarget(name+" "+cmp.Or(t.Alias, t.Framework.ShortName()), p.Spec, t, isLocked)
	}
	return err
}

// addSources names a folder outside the input's by its key in nuget.config, since it may or may not move with a checkout.
func (r *run) addSources(name string, reader *workspace.PackageReader) {
	for _, source := range reader.Sources() {
		if source.Location.IsHTTP() {
			r.line(name, "source", source.Location)
		} else if folder := r.relative(source.Location.Folder()); filepath.IsLocal(folder) {
			r.line(name, "source", folder)
		} else if source.Position.File != "" {
			r.line(name, "source named", source.Name)
		}
	}
	for _, rule := range reader.Settings.Mapping.Rules() {
		r.line(name, "mapping", rule)
	}
}

// addLockFile ignores white space, which git changes between systems.
func (r *run) addLockFile(name string, spec *dgspec.Project) (exists bool, err error) {
	path := lockfile.Path(spec, func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	})
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, diag.Errorf(diag.In(path), "", "the file cannot be read: %w.", err)
	}
	text, err := textfile.Decode(path, data)
	r.line(name, "lock file", fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(strings.Fields(text), "")))))
	return true, err
}

func (r *run) addTarget(name string, spec *dgspec.Project, t *dgspec.Target, isLocked bool) {
	var frameworks []string
	for _, f := range t.Frameworks() {
		frameworks = append(frameworks, f.ShortName())
	}
	r.line(name, "frameworks", strings.Join(frameworks, " "))
	for _, d := range t.Dependencies {
		// Of the assets, only keeping all of them private changes which packages others get.
		r.line(name, "package", strings.ToLower(d.ID), spell(d.Range), privacy(d.Private))
		if d.Range != nil && d.Range.IsFloating() && !isLocked {
			r.floating[d.ID] = true
		}
	}
	for _, reference := range t.Projects {
		r.line(name, "project", r.relative(reference.Path), privacy(reference.Private))
	}
	for _, d := range t.Downloads {
		r.line(name, "download", strings.ToLower(d.ID), spell(d.Range))
	}
	if spec.Central.TransitivePinning {
		r.addTable(name, "pins", t.CentralVersions)
	}
	r.addTable(name, "prunes", t.Prune)
}

// addTable adds one hash for all rows, of which each project may have hundreds.
func (r *run) addTable(name, verb string, table *dgspec.VersionTable) {
	if table == nil {
		return
	}
	r.line(name, verb, r.tables.Get(table, func() string {
		hash := sha256.New()
		for _, row := range table.Rows() {
			fmt.Fprintln(hash, strings.ToLower(row.ID), spell(row.Range))
		}
		return hex.EncodeToString(hash.Sum(nil))
	}))
}

func spell(versions *version.Range) string {
	if versions == nil {
		return "any"
	}
	return strings.ToLower(versions.String())
}

func privacy(private dgspec.Assets) string {
	if private == dgspec.AllAssets {
		return "private"
	}
	return ""
}
