package dotnet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// Generated is MSBuild's answer to what a project's packages hold.
type Generated struct {
	Packable bool
	// Main is nil if the project is not packable, or names a manifest of its own. Symbols is nil unless they are asked for.
	// Both still list the files that NuGet leaves out by default, and lack <serviceable>.
	Main, Symbols *nuspec.Manifest
	Properties    globalprops.Set
	Warnings      []Warning
}

// Manifests runs the targets of BeforePack and GenerateNuspec in the one project, and asks for the values that properties have after them.
// Its result is never nil.
func Manifests(ctx context.Context, request Request, names []string) (*Generated, error) {
	g := &Generated{}
	if err := g.ask(ctx, request, []string{"BeforePack", "IsPackable"}); err != nil {
		return g, err
	}
	targets := eval.SplitList(g.Properties.Get("BeforePack"))
	if !g.Packable && len(targets) == 0 {
		return g, nil
	}
	scratch, remove, err := request.scratchFolder()
	if err != nil {
		return g, err
	}
	defer remove()
	// Without _GetRestoreProjectStyle, MSBuild writes nothing and reports success.
	targets = append(targets, "_GetRestoreProjectStyle", "GenerateNuspec")
	err = g.ask(ctx, request, append(slices.Clip(names), "IsPackable"), "-t:"+strings.Join(targets, ";"),
		"-p:NoBuild=true", "-p:ContinuePackingAfterGeneratingNuspec=false", pathSwitch("NuspecOutputPath", scratch+string(filepath.Separator)))
	if err != nil {
		return g, err
	}
	if err := g.readManifests(scratch); err != nil {
		// The error's own position is in a file that is about to go.
		return g, diag.Errorf(diag.In(request.Input), "", "cannot read the manifest that MSBuild wrote: %s", diag.Words(err))
	}
	return g, nil
}

// ask needs two names or more: for one, MSBuild prints the bare value.
func (g *Generated) ask(ctx context.Context, request Request, names []string, switches ...string) error {
	stdout, log, err := request.run(ctx, []string{"msbuild", request.Input}, append(switches, "-getProperty:"+strings.Join(names, ","))...)
	if g.Warnings = log.warnings; err == nil {
		g.Properties, err = readProperties(stdout)
	}
	if err != nil {
		return log.failure(diag.Errorf(diag.In(request.Input), "", "dotnet msbuild could not say what to pack: %w. Run dotnet pack to see more.", err))
	}
	g.Packable = g.Properties.IsTrue("IsPackable")
	return nil
}

func readProperties(stdout []byte) (globalprops.Set, error) {
	var answer struct{ Properties globalprops.Set }
	start := bytes.Index(append([]byte{'\n'}, stdout...), []byte("\n{")) // dotnet may greet a new user first.
	if start < 0 || json.NewDecoder(bytes.NewReader(stdout[start:])).Decode(&answer) != nil {
		return nil, errors.New("it printed no properties")
	}
	return answer.Properties, nil
}

func (g *Generated) readManifests(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	// The shorter name is the main manifest, even if the id ends with .symbols.
	slices.SortFunc(entries, func(a, b os.DirEntry) int { return len(a.Name()) - len(b.Name()) })
	for i, into := range []**nuspec.Manifest{&g.Main, &g.Symbols}[:min(len(entries), 2)] {
		path := filepath.Join(folder, entries[i].Name())
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if *into, err = ParseManifest(path, data); err != nil {
			return err
		}
	}
	return nil
}

// ParseManifest reads a manifest that the target GenerateNuspec wrote.
func ParseManifest(path string, data []byte) (*nuspec.Manifest, error) {
	text, err := xmlfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	return nuspec.ParseGenerated(path, text)
}
