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

// discover lists the plugins that variables name, or else those under the user's home and on the PATH.
func discover(env environ.Env) []string {
	if list := cmp.Or(env.Get("NUGET_NETCORE_PLUGIN_PATHS"), env.Get("NUGET_PLUGIN_PATHS")); list != "" {
		var paths []string
		for path := range strings.SplitSeq(list, ";") {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				paths = append(paths, toolsIn(path)...)
			} else if path != "" {
				paths = append(paths, path)
			}
		}
		return paths
	}
	paths := inHome(env, "netcore", ".dll")
	if runtime.GOOS == "windows" {
		paths = append(paths, inHome(env, "netfx", ".exe")...)
	}
	for _, folder := range searchPath(env) {
		paths = append(paths, toolsIn(folder)...)
	}
	return paths
}

// inHome lists .nuget/plugins/<kind>/<Name>/<Name><extension>.
func inHome(env environ.Env, kind, extension string) (paths []string) {
	home := nugetconfig.Home(env.Get)
	if !filepath.IsAbs(home) {
		return nil
	}
	folder := filepath.Join(home, "plugins", kind)
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name(), entry.Name()+extension)
		if _, err := os.Stat(path); err == nil {
			paths = append(paths, path)
		}
	}
	return paths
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
		if host == "" {
			return nil, errors.New("needs .NET, and " + dotnethost.Missing + "; install the provider's self-contained build, " +
				"and name its program in NUGET_PLUGIN_PATHS")
		}
		args = slices.Insert(args, 0, host)
	}
	command := exec.Command(args[0], args[1:]...)
	// An empty list that is not nil keeps the process's own environment out.
	command.Env, command.Dir = append([]string{}, env...), filepath.Dir(path)
	return command, nil
}
