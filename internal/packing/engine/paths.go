package engine

import (
	"path"
	"strings"
)

// packagePath cleans a path within a package. Cleaning from the root also drops any .. that would leave the package.
func packagePath(written string) string {
	return strings.TrimPrefix(path.Clean("/"+strings.ReplaceAll(written, `\`, "/")), "/")
}

// join makes backslashes, which a name on Linux may have, separate as they will where the package is unpacked.
func join(folder, relative string) string {
	if folder == "" || relative == "" || strings.Contains(relative, `\`) {
		return path.Join(folder, packagePath(relative))
	}
	return folder + "/" + relative
}

// extension is without its dot.
func extension(name string) string {
	if i := strings.LastIndexAny(name, `./\`); i >= 0 && name[i] == '.' {
		return name[i+1:]
	}
	return ""
}

func parentOf(path string) string { return path[:max(strings.LastIndexByte(path, '/'), 0)] }
