// Package dotnethost finds the .NET installation that the user's own dotnet command would use.
// Evaluation reads that installation's SDKs, and MSBuild and credential providers run on its program.
package dotnethost

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// VersionsFile is in the folder of every SDK. Uninstalling leaves folders without it.
const VersionsFile = "Microsoft.NETCoreSdk.BundledVersions.props"

// Missing says, for an error message, where Find has looked.
const Missing = "dotnet is neither on PATH nor in DOTNET_ROOT or the usual folders"

// Installation is what was found. Either part may be empty.
type Installation struct {
	// Program is the dotnet command.
	Program string
	// Root is the folder that holds the folders sdk and packs.
	Root string
}

// Find tries DOTNET_HOST_PATH, which dotnet sets for MSBuild and its children, then PATH, DOTNET_ROOT and the usual folders.
//
// A program with no SDK beside it may be a script that starts the real one, as those of Homebrew, snap and asdf are.
// It stays the program then, and the root is the next that has an SDK.
func Find(rec *inputs.Recorder) Installation {
	found := Installation{Program: command(rec)}
	if target, err := filepath.EvalSymlinks(found.Program); found.Program != "" && err == nil {
		root := filepath.Dir(target)
		if len(SDKs(rec, root)) > 0 {
			return Installation{Program: found.Program, Root: root}
		}
	}
	for _, root := range otherRoots(rec) {
		if !filepath.IsAbs(root) {
			continue
		}
		hasSDK, program := len(SDKs(rec, root)) > 0, filepath.Join(root, programName())
		if (found.Program == "" || hasSDK && isBareRuntime(rec, found.Program)) && isProgram(rec, program) {
			found.Program = program
		}
		if hasSDK {
			found.Root = filepath.Clean(root)
			break
		}
	}
	return found
}

// command is the program that the environment names, or "". Relative folders do not count, so that a checkout cannot supply one.
func command(rec *inputs.Recorder) string {
	if host := rec.Getenv("DOTNET_HOST_PATH"); isProgram(rec, host) {
		return host
	}
	for _, folder := range filepath.SplitList(rec.Getenv("PATH")) {
		if program := filepath.Join(folder, programName()); isProgram(rec, program) {
			return program
		}
	}
	return ""
}

func otherRoots(rec *inputs.Recorder) []string {
	if runtime.GOOS == "windows" {
		return []string{
			rec.Getenv("DOTNET_ROOT"), filepath.Join(rec.Getenv("ProgramFiles"), "dotnet"), filepath.Join(rec.Getenv("LOCALAPPDATA"), "Microsoft", "dotnet"),
		}
	}
	return []string{
		rec.Getenv("DOTNET_ROOT"), "/usr/share/dotnet", "/usr/lib/dotnet", "/usr/lib64/dotnet", "/usr/local/share/dotnet",
		filepath.Join(rec.Getenv("HOME"), ".dotnet"),
	}
}

func programName() string {
	if runtime.GOOS == "windows" {
		return "dotnet.exe"
	}
	return "dotnet"
}

func isProgram(rec *inputs.Recorder, path string) bool {
	if !filepath.IsAbs(path) || !rec.IsFile(path) {
		return false
	}
	rec.Stamp(path) // The stamp follows the file's mode, and the target of a link.
	info, err := os.Stat(path)
	return err == nil && (runtime.GOOS == "windows" || info.Mode()&0o111 != 0)
}

// isBareRuntime reports whether a program is the host of an installation without an SDK, which cannot run MSBuild.
func isBareRuntime(rec *inputs.Recorder, program string) bool {
	target, err := filepath.EvalSymlinks(program)
	return err == nil && rec.IsDir(filepath.Join(filepath.Dir(target), "host", "fxr"))
}

// SDKs lists the versions that are installed under a root, in rising order.
func SDKs(rec *inputs.Recorder, root string) []version.Version {
	dir := filepath.Join(root, "sdk")
	entries, _ := rec.ReadDir(dir)
	var versions []version.Version
	for _, entry := range entries {
		if v, err := version.Parse(entry.Name()); err == nil && rec.IsFile(filepath.Join(dir, entry.Name(), VersionsFile)) {
			versions = append(versions, v)
		}
	}
	slices.SortFunc(versions, version.Compare)
	return versions
}

// GlobalJSON returns the nearest global.json in a folder or above it, or "".
func GlobalJSON(rec *inputs.Recorder, dir string) string { return rec.FileAbove(dir, "global.json") }
