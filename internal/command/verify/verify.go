// Package verify evaluates projects both ways, with our evaluator and with MSBuild, and lists what differs.
//
// It compares with the text of MSBuild's graph file, so a field that a newer NuGet has added is a difference too.
package verify

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Result is fit to publish: it has no secrets, and neither the input's folder nor the home folder by name.
type Result struct {
	Input  string `json:"input"`
	SDK    string `json:"sdk"`
	System string `json:"system"`
	// Compared counts the projects that both have evaluated, or that only one of them can.
	Compared int `json:"compared"`
	// Projects are those that differ or were not compared, in order of their paths.
	Projects []Project `json:"projects"`

	Diagnostics []*diag.Diagnostic `json:"-"`
}

// Project is what was found for one project.
type Project struct {
	Path        string       `json:"path"` // from the input's folder
	Differences []Difference `json:"differences,omitempty"`
	// NotCompared says why we have no spec of our own. That is no fault: a restore does without one.
	NotCompared string `json:"notCompared,omitempty"`
}

// Differences counts those of all projects.
func (r Result) Differences() (count int) {
	for _, p := range r.Projects {
		count += len(p.Differences)
	}
	return count
}

// graphFile is MSBuild's answer, with every field that it has.
type graphFile struct{ Restore, Projects map[string]any }

// Run writes nothing for the projects. Like any evaluation, it installs the SDKs that they take from packages.
func Run(ctx context.Context, options restoring.Options) (Result, error) {
	options.Evaluator = restoring.Native
	request := &inspect.Request{Depth: inspect.Compare}
	run, err := restoring.Run(ctx, restoring.Request{Options: options, Inspect: request})
	report := request.Report
	result := Result{Input: filepath.Base(report.Input), System: runtime.GOOS + "/" + runtime.GOARCH, Projects: []Project{}, Diagnostics: run.Diagnostics}
	if err != nil {
		return result, err
	}
	var theirs graphFile
	if err := jsonfile.Read("MSBuild's graph file", report.MSBuildGraph, &theirs); err != nil {
		return result, err
	}
	hide := hider(options, filepath.Dir(report.Input))
	// Only MSBuild knows what else a project that needs it brings in.
	knowsAll := !slices.ContainsFunc(report.Projects, func(p *inspect.Project) bool { return p.NeedsMSBuild != nil || p.Err != nil })
	for _, ours := range report.Projects {
		found, err := compareProject(ours, theirs, knowsAll)
		if err != nil {
			return result, err
		}
		if ours.Spec != nil {
			result.SDK = cmp.Or(result.SDK, ours.Spec.SDK.Original())
		}
		if found.NotCompared == "" {
			result.Compared++
		}
		if found.NotCompared != "" || len(found.Differences) > 0 {
			result.Projects = append(result.Projects, found.hidden(hide))
		}
	}
	return result, nil
}

func compareProject(ours *inspect.Project, theirs graphFile, knowsAll bool) (Project, error) {
	p := Project{Path: ours.Path}
	theirSpec, theyHave := theirs.Projects[ours.Path]
	switch {
	case ours.NeedsMSBuild != nil:
		why := diag.From(ours.NeedsMSBuild, diag.In(ours.Path))[0]
		p.NotCompared = why.Position.String() + ": " + why.Message
	case ours.Err != nil:
		p.Differences = []Difference{{Field: "evaluation", Ours: diag.Words(ours.Err), MSBuild: "succeeds"}}
	case ours.Spec == nil && ours.PackagesConfig != "":
		p.NotCompared = "Its packages.config is restored without evaluating it."
	case (ours.Spec != nil) != theyHave:
		p.Differences = []Difference{{Field: "in the graph", Ours: ours.Spec != nil, MSBuild: theyHave}}
	case theyHave:
		var w jsonfile.Writer
		var ourSpec any
		ours.Spec.Encode(&w)
		if err := jsonfile.Read(ours.Path, w.Bytes, &ourSpec); err != nil {
			return p, err
		}
		p.Differences = compare("", ourSpec, theirSpec)
		_, theyRestore := theirs.Restore[ours.Path]
		if ours.Spec.Style == dgspec.PackageReference && ours.Restored != theyRestore && (ours.Restored || knowsAll) {
			p.Differences = append(p.Differences, Difference{Field: "is restored", Ours: ours.Restored, MSBuild: theyRestore})
		}
	}
	return p, nil
}

// hider returns a function that takes out of text what must not be published.
func hider(options restoring.Options, folder string) func(string) string {
	named := globalprops.Set{}
	for _, pair := range options.Env {
		// The working folder, PWD, only sounds like a password.
		if name, value, _ := strings.Cut(pair, "="); name != "PWD" && name != "OLDPWD" {
			named[name] = value
		}
	}
	home := cmp.Or(named["HOME"], named["USERPROFILE"])
	maps.Copy(named, options.Properties)
	secrets, slash := named.Secrets(), string(filepath.Separator)
	var short []string
	for _, pair := range [][2]string{{folder, ""}, {home, "~" + slash}} {
		if filepath.Dir(pair[0]) != pair[0] && pair[0] != "" {
			short = append(short, strings.TrimSuffix(pair[0], slash)+slash, pair[1])
		}
	}
	shorten := strings.NewReplacer(short...)
	return func(text string) string { return shorten.Replace(secret.HideInURLs(secrets.Hide(text))) }
}

func (p Project) hidden(hide func(string) string) Project {
	p.Path, p.NotCompared = hide(p.Path), hide(p.NotCompared)
	for i, d := range p.Differences {
		p.Differences[i] = Difference{hide(d.Field), hideIn(d.Ours, hide), hideIn(d.MSBuild, hide)}
	}
	return p
}
