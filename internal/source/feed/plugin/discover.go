package plugin

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// discover lists the plugins that dotnet would find, and on Windows then those of nuget.exe and Visual Studio.
// For each of the two, a variable replaces the usual places.
func discover(env environ.Env, windows bool) (paths []string) {
	home := filepath.Join(nugetconfig.Home(env.Get), "plugins")
	if list := cmp.Or(env.Get("NUGET_NETCORE_PLUGIN_PATHS"), env.Get("NUGET_PLUGIN_PATHS")); list != "" {
		paths = listed(list)
	} else {
		paths = pluginsIn(filepath.Join(home, "netcore"), ".dll")
		for _, folder := range searchPath(env) {
			paths = append(paths, toolsIn(folder)...)
		}
	}
	if !windows {
		return paths
	}
	if list := env.Get("NUGET_NETFX_PLUGIN_PATHS"); list != "" || env.Get("NUGET_PLUGIN_PATHS") != "" {
		return append(paths, listed(list)...)
	}
	paths = append(paths, pluginsIn(filepath.Join(home, "netfx"), ".exe")...)
	for _, studio := range visualStudios(env) {
		paths = append(paths, pluginsIn(filepath.Join(studio, "Common7", "IDE", "CommonExtensions", "Microsoft", "NuGet", "Plugins"), ".exe")...)
	}
	return paths
}

func listed(list string) (paths []string) {
	for path := range strings.SplitSeq(list, ";") {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			paths = append(paths, toolsIn(path)...)
		} else if path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}

// visualStudios lists the installation of a developer prompt, or else those in the usual folders.
func visualStudios(env environ.Env) (folders []string) {
	if folder := env.Get("VSINSTALLDIR"); folder != "" {
		return []string{folder}
	}
	for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)"} {
		if root := env.Get(variable); filepath.IsAbs(root) {
			editions, _ := filepath.Glob(filepath.Join(root, "Microsoft Visual Studio", "*", "*"))
			folders = append(folders, editions...)
		}
	}
	return folders
}

// pluginsIn lists <Name>/<Name><extension>, or the program <Name>/<Name> of a build that is one file.
func pluginsIn(folder, extension string) (paths []string) {
	if !filepath.IsAbs(folder) {
		return nil
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		stem := filepath.Join(folder, entry.Name(), entry.Name())
		if _, err := os.Stat(stem + extension); err == nil {
			paths = append(paths, stem+extension)
		} else if isProgram(programAt(stem)) {
			paths = append(paths, programAt(stem))
		}
	}
	return paths
}

func programAt(stem string) string {
	if runtime.GOOS == "windows" {
		return stem + ".exe"
	}
	return stem
}

// isSelfContained reports whether a folder has a .NET runtime of its own.
func isSelfContained(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, "System.Private.CoreLib.dll"))
	return err == nil
}

// toolsIn lists the programs named nuget-plugin-*, as .NET tools are.
func toolsIn(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); strings.HasPrefix(entry.Name(), "nuget-plugin-") && isProgram(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// searchPath leaves out relative folders, so that a checkout cannot supply a program.
func searchPath(env environ.Env) []string {
	return slices.DeleteFunc(filepath.SplitList(env.Get("PATH")), func(folder string) bool { return !filepath.IsAbs(folder) })
}

func isProgram(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return false
	}
	if runtime.GOOS == "windows" {
		return ordinal.HasSuffixFold(path, ".exe") || ordinal.HasSuffixFold(path, ".bat") || ordinal.HasSuffixFold(path, ".cmd")
	}
	return info.Mode()&0o111 != 0
}

func commandFor(path string, env environ.Env) (*exec.Cmd, error) {
	if !filepath.IsAbs(path) {
		return nil, errors.New("must be named by an absolute path")
	}
	args := []string{path, "-Plugin"}
	if ordinal.HasSuffixFold(path, ".dll") {
		host := dotnethost.Find(inputs.NewDisk(env).Recorder()).Program
		switch program := programAt(path[:len(path)-len(".dll")]); {
		case isProgram(program) && (host == "" || isSelfContained(filepath.Dir(path))):
			args[0] = program
		case host == "":
			return nil, errors.New("needs .NET, and " + dotnethost.Missing + "; install the provider's self-contained build")
		default:
			args = slices.Insert(args, 0, host)
		}
	}
	command := exec.Command(args[0], args[1:]...)
	// An empty list that is not nil keeps the process's own environment out.
	command.Env, command.Dir = append([]string{}, env...), filepath.Dir(path)
	return command, nil
}
