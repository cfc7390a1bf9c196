package engine

import (
	"io/fs"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func isManifest(name string) bool { return ordinal.HasSuffixFold(name, ".nuspec") }

// findInput returns the manifest, project or solution that an absolute path stands for.
func findInput(reads *inputs.Recorder, input string) (string, error) {
	switch {
	case reads.IsDir(input):
		entries, err := reads.ReadDir(input)
		if err != nil {
			return "", err
		}
		return chooseInFolder(input, entries)
	case isManifest(input):
		return input, nil
	case !solution.IsPackableProject(input) && !solution.Is(input):
		return "", diag.Errorf(diag.In(input), "NU5002", "this is no manifest, project or solution, nor a folder that has one")
	case !reads.IsFile(input):
		return "", diag.Errorf(diag.Position{}, "MSB1009", "%s does not exist", input)
	}
	return input, nil
}

// chooseInFolder prefers a project to a manifest, as NuGet does: the manifest's tokens are the project's to fill.
func chooseInFolder(folder string, entries []fs.DirEntry) (string, error) {
	isWholeSolution := func(name string) bool { return solution.Is(name) && !solution.IsFilter(name) }
	for _, isWanted := range []func(string) bool{solution.IsPackableProject, isManifest, isWholeSolution, solution.IsFilter} {
		var names []string
		for _, entry := range entries {
			if !entry.IsDir() && isWanted(entry.Name()) {
				names = append(names, entry.Name())
			}
		}
		if len(names) == 1 {
			return filepath.Join(folder, names[0]), nil
		} else if len(names) > 1 {
			return "", diag.Errorf(diag.Position{}, "NU5002", "there are several things to pack in %s; name one of %s", folder, diag.Few(names))
		}
	}
	return "", diag.Errorf(diag.Position{}, "NU5002", "there is no .nuspec file, project or solution in %s; name the one to pack", folder)
}
