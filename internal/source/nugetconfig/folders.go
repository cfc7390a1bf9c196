package nugetconfig

import (
	"cmp"
	"os/user"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/file/filesearch"
)

// getenv looks up an environment variable, with or without recording it.
type getenv = func(name string) string

// Home returns the folder .nuget in the user's home, or "" when there is no home.
func Home(get func(name string) string) string {
	name := "HOME"
	if runtime.GOOS == "windows" {
		name = "USERPROFILE"
	}
	home := cmp.Or(get("DOTNET_CLI_HOME"), get(name))
	if home == "" {
		if account, err := user.Current(); err == nil {
			home = account.HomeDir
		}
	}
	return under(home, ".nuget")
}

func userFolder(get getenv) string {
	if runtime.GOOS == "windows" {
		return under(get("APPDATA"), "NuGet")
	}
	return under(Home(get), "NuGet")
}

func monoUserFolder(get getenv) string {
	return under(cmp.Or(get("XDG_CONFIG_HOME"), under(get("HOME"), ".config")), "NuGet")
}

func machineFolder(get getenv) string {
	switch runtime.GOOS {
	case "windows":
		return under(cmp.Or(get("PROGRAMFILES(X86)"), get("PROGRAMFILES")), "NuGet")
	case "darwin":
		return "/Library/Application Support/NuGet"
	}
	return under(cmp.Or(get("NUGET_COMMON_APPLICATION_DATA"), "/etc/opt"), "NuGet")
}

// under joins a name to a folder, unless the folder is unknown.
func under(folder, name string) string {
	if folder == "" {
		return ""
	}
	return filepath.Join(folder, name)
}

// resolve makes a path absolute and leaves a URL alone. The result is spelled as in NuGet's dgspec file:
// a final slash stays, and backslashes turn into slashes only after ".." has been resolved.
func resolve(folder, path string) string {
	switch {
	case filepath.VolumeName(path) != "" && !filepath.IsAbs(path): // On Windows, C:feed.
		return filesearch.Resolve(folder, path)
	case path == "" || hasScheme(path) && !filepath.IsAbs(path) || strings.HasPrefix(path, `\\`):
		return path
	case runtime.GOOS == "windows" && filepath.IsAbs(path):
		return path
	case runtime.GOOS == "windows" && strings.ContainsRune(`/\`, rune(path[0])):
		path = filepath.VolumeName(folder) + path
	case !filepath.IsAbs(path):
		path = folder + string(filepath.Separator) + path
	}
	return strings.ReplaceAll(fullPath(path), `\`, string(filepath.Separator))
}

// fullPath cleans an absolute path, but keeps a final slash.
func fullPath(path string) string {
	const slash = string(filepath.Separator)
	clean := filepath.Clean(path)
	if strings.HasSuffix(filepath.FromSlash(path), slash) && !strings.HasSuffix(clean, slash) {
		clean += slash
	}
	return clean
}

// normalized is fullPath for the folder of a setting, which need not be absolute.
func normalized(folder string) string {
	if filepath.IsAbs(folder) {
		return fullPath(folder)
	}
	return folder
}

func hasScheme(text string) bool {
	scheme, _, ok := strings.Cut(strings.TrimSpace(text), ":")
	for i, c := range scheme {
		letter := c|0x20 >= 'a' && c|0x20 <= 'z'
		if !letter && (i == 0 || !strings.ContainsRune("0123456789+-.", c)) {
			return false
		}
	}
	return ok && scheme != ""
}
