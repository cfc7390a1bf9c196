package push

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const (
	packageExtension       = ".nupkg"
	symbolsExtension       = ".snupkg"
	legacySymbolsExtension = ".symbols.nupkg"
)

func hasPackageExtension(path string) bool {
	return ordinal.HasSuffixFold(path, packageExtension) || ordinal.HasSuffixFold(path, symbolsExtension)
}

// NamesPackages tells a path or a pattern from an API key, which nuget.exe takes as its second argument.
func NamesPackages(dir, argument string) bool {
	return hasPackageExtension(argument) || strings.Contains(argument, "*") || isFile(filesearch.Resolve(dir, argument))
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// findFiles expands the wildcards. Each argument must name a file.
func findFiles(o *Options) (paths []string, err error) {
	var failures []error
	for i, pattern := range o.Paths {
		if !NamesPackages(o.Dir, pattern) { // It may be a misplaced key, so it is not shown.
			failures = append(failures, diag.Errorf(diag.Position{}, "",
				"Argument %d is not a package. Name .nupkg files, as in out/*.nupkg, and give a key with --api-key.", i+1))
			continue
		}
		found, err := expand(o, pattern)
		if err == nil && len(found) == 0 {
			err = diag.Errorf(diag.Position{}, "", "No file matches %s.", pattern)
		}
		failures = append(failures, err)
		for _, path := range found {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths, errors.Join(failures...)
}

func expand(o *Options, pattern string) (paths []string, err error) {
	if path := filesearch.Resolve(o.Dir, pattern); isFile(path) {
		return []string{path}, nil
	}
	// As in NuGet, a wildcard finds only packages.
	if !hasPackageExtension(pattern) {
		if strings.HasSuffix(pattern, "**") {
			pattern += "/"
		}
		pattern = strings.TrimSuffix(pattern, "*") + "*" + packageExtension
	}
	matches, err := filesearch.Find(inputs.NewDisk(o.Env).Recorder(), o.Dir, pattern)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, match := range matches {
		if !match.EmptyFolder {
			paths = append(paths, match.Path)
		}
	}
	return paths, err
}
