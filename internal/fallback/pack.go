package fallback

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/nuspec"
	"github.com/nugettask/nugettask/internal/properties"
	"github.com/nugettask/nugettask/internal/propfunc"
	"github.com/nugettask/nugettask/internal/xmlfile"
)

// Generated is MSBuild's answer to what a project's packages hold.
type Generated struct {
	// Main is nil if the project is not packable, or names a manifest of its own. Symbols is nil unless they are asked for.
	Main, Symbols *nuspec.Manifest
	Properties    map[string]string
}

// Manifests runs the target GenerateNuspec of the one project, and asks for the values that properties have after it.
func Manifests(ctx context.Context, request Request, properties []string) (*Generated, error) {
	scratch, err := os.MkdirTemp(request.Env.Get("TMPDIR"), "nugettask-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	// In a new folder, the manifests cannot be those of an earlier run that MSBuild takes to be up to date.
	project := request.Input
	printed, err := request.run(ctx, append(switches(request.Properties),
		"-t:GenerateNuspec", "-p:NoBuild=true", "-p:ContinuePackingAfterGeneratingNuspec=false",
		"-p:NuspecOutputPath="+protect(propfunc.Escape(scratch+string(filepath.Separator))), "-getProperty:"+strings.Join(properties, ",")),
		"msbuild", project)
	g := &Generated{}
	if err == nil {
		err = g.read(printed, scratch)
	}
	if err != nil {
		return nil, explain(diag.Errorf(diag.In(project), "", "dotnet msbuild could not say what to pack: %w. Run dotnet pack to see more.", err), string(printed))
	}
	return g, nil
}

func (g *Generated) read(printed []byte, folder string) error {
	// Warnings may come before the answer.
	start := bytes.Index(append([]byte{'\n'}, printed...), []byte("\n{"))
	if start < 0 || json.NewDecoder(bytes.NewReader(printed[start:])).Decode(&struct{ Properties *map[string]string }{&g.Properties}) != nil {
		return errors.New("it printed no properties")
	}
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
		text, err := xmlfile.Decode(path, data)
		if err != nil {
			return err
		}
		if *into, err = nuspec.ParseGenerated(path, text); err != nil {
			return errors.New(err.Error()) // Its position is in a file that is about to go.
		}
	}
	return nil
}

// Build builds the one project or solution. Request.Dotnet may also be msbuild itself.
func Build(ctx context.Context, request Request, restore bool) error {
	command := []string{request.Input}
	if name := strings.ToLower(filepath.Base(request.Dotnet)); strings.HasPrefix(name, "dotnet") {
		if command = []string{"build", request.Input}; !restore {
			command = append(command, "--no-restore")
		}
	}
	printed, err := request.run(ctx, switches(request.Properties), command...)
	if err != nil {
		return explain(diag.Errorf(diag.In(request.Input), "NU5013", "the build failed: %w", err), string(printed))
	}
	return nil
}

// notUsAgain comes last, so that it wins.
const notUsAgain = "-p:" + properties.UseTargets + "=false"

func (r Request) run(ctx context.Context, switches []string, words ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, r.Dotnet, slices.Concat(words, []string{"-nologo", "-v:quiet"}, switches, []string{notUsAgain})...)
	command.Dir, command.Env = r.Dir, append(slices.Clone(r.Env), "DOTNET_NOLOGO=1")
	printed, err := command.CombinedOutput()
	if err != nil {
		printed = []byte(properties.Set(r.Properties).Secrets().Hide(string(printed)))
	}
	return printed, err
}

func switches(properties map[string]string) (args []string) {
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		args = append(args, "-p:"+name+"="+protect(properties[name]))
	}
	return args
}

// protect escapes what MSBuild splits a switch at, and the quotes that it drops.
func protect(value string) string {
	return strings.NewReplacer(";", "%3B", ",", "%2C", `"`, "%22").Replace(value)
}
