package propfunc

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/textfile"
)

const slash = string(filepath.Separator)

// FixSlashes does what MSBuild does to an item or a path: it turns backslashes into slashes, but on Windows changes nothing.
func FixSlashes(path string) string {
	if runtime.GOOS == "windows" {
		return path
	}
	return strings.ReplaceAll(path, `\`, "/")
}

func (c *call) withSystemSlashes() *call {
	fixed := make([]string, len(c.args))
	for i, arg := range c.args {
		fixed[i] = FixSlashes(arg)
	}
	c.args = fixed
	return c
}

func endsInSlash(path string) bool { return path != "" && os.IsPathSeparator(path[len(path)-1]) }

func withFinalSlash(path string) string {
	if path == "" || endsInSlash(path) {
		return path
	}
	return path + slash
}

func isRooted(path string) bool {
	return path != "" && os.IsPathSeparator(path[0]) || filepath.VolumeName(path) != ""
}

// Combine is Path.Combine: an absolute part starts anew, and nothing is cleaned.
func Combine(parts ...string) (path string) {
	for _, part := range parts {
		if isRooted(part) {
			path = part
		} else if part != "" {
			path = withFinalSlash(path) + part
		}
	}
	return path
}

// fullPath keeps a final slash, as .NET does.
func (c *call) fullPath(path string) string {
	if path == "" {
		c.fail("the path is empty")
	}
	full := filepath.Clean(Combine(c.host.ProjectDir(), path))
	if endsInSlash(path) {
		return withFinalSlash(full)
	}
	return full
}

func directoryName(path string) string {
	dir, name := filepath.Split(path)
	trimmed := strings.TrimRightFunc(dir, func(r rune) bool { return r == '/' || r == filepath.Separator })
	if volume := filepath.VolumeName(dir); trimmed != volume {
		folders := filepath.FromSlash(trimmed[len(volume):])
		for strings.Contains(folders, slash+slash) {
			folders = strings.ReplaceAll(folders, slash+slash, slash)
		}
		return filepath.FromSlash(volume) + folders
	}
	if name == "" {
		return ""
	}
	return filepath.FromSlash(dir)
}

func (c *call) path() Value {
	switch {
	case c.name == "combine":
		return Combine(c.args...)
	case c.reads("directoryseparatorchar"):
		return slash
	case c.reads("altdirectoryseparatorchar"):
		return "/"
	case c.reads("pathseparator"):
		return string(filepath.ListSeparator)
	case c.is("gettemppath", 0):
		return c.tempPath()
	case c.is("getfullpath", 2):
		return c.fullPath(Combine(c.args[1], c.args[0]))
	case c.is("getrelativepath", 2):
		return relativePath(c.fullPath(c.args[0]), c.fullPath(c.args[1]))
	case c.is("changeextension", 2):
		bare := strings.TrimSuffix(c.args[0], filepath.Ext(c.args[0]))
		if c.endsInNull || c.args[0] == "" {
			return bare
		}
		return bare + "." + strings.TrimPrefix(c.args[1], ".")
	case len(c.args) == 1:
		return c.partOfPath(c.args[0])
	}
	return c.unsupported()
}

func (c *call) partOfPath(path string) Value {
	_, name := filepath.Split(path)
	switch c.name {
	case "getfullpath":
		return c.fullPath(path)
	case "getfilename":
		return name
	case "getfilenamewithoutextension":
		return strings.TrimSuffix(name, filepath.Ext(name))
	case "getextension":
		return strings.TrimSuffix(filepath.Ext(name), ".")
	case "hasextension":
		return len(filepath.Ext(name)) > 1
	case "getdirectoryname":
		return directoryName(path)
	case "ispathrooted":
		return isRooted(path)
	case "ispathfullyqualified":
		return filepath.IsAbs(path)
	case "exists":
		return c.exists(c.host.FileExists) || c.exists(c.host.DirExists)
	case "endsindirectoryseparator":
		return endsInSlash(path)
	case "getpathroot":
		if !isRooted(path) {
			return ""
		}
		return filepath.VolumeName(path) + slash
	}
	return c.unsupported()
}

func (c *call) tempPath() Value {
	if runtime.GOOS == "windows" {
		return c.unsupported()
	}
	if dir := c.host.Getenv("TMPDIR"); dir != "" {
		return withFinalSlash(dir)
	}
	return "/tmp/"
}

func relativePath(from, to string) string {
	relative, err := filepath.Rel(from, to)
	switch {
	case err != nil:
		return to
	case relative != "." && endsInSlash(to) && to != slash:
		return relative + slash
	}
	return relative
}

// makeRelative is relativePath, but leaves a path absolute that does not start with the same name as from.
func makeRelative(from, to string) string {
	first := func(path string) string {
		name, _, _ := strings.Cut(strings.TrimLeft(path, slash), slash)
		return name
	}
	if ordinal.ComparePaths(first(from), first(to)) != 0 {
		return to
	}
	return relativePath(from, to)
}

func (c *call) exists(test func(string) bool) bool {
	return c.args[0] != "" && test(filepath.Clean(c.fullPath(c.args[0])))
}

func (c *call) file() Value {
	switch {
	case c.is("exists", 1):
		return c.exists(c.host.FileExists)
	case c.is("readalltext", 1):
		path := c.fullPath(c.args[0])
		data, err := c.host.ReadFile(path)
		if err != nil {
			return c.fail("%w", err)
		}
		if text, err := textfile.Decode(path, data); err == nil {
			return text
		}
	case !c.among("exists readalltext readallbytes getattributes getcreationtime getlastaccesstime getlastwritetime " +
		"getcreationtimeutc getlastwritetimeutc"):
		return c.refuse("MSB4185", "System.IO.File.%s is not available in a property function", c.written)
	}
	return c.unsupported()
}

func (c *call) directory() Value {
	switch {
	case c.is("exists", 1):
		return c.exists(c.host.DirExists)
	case c.is("getparent", 1):
		return folderAbove(c.fullPath(c.args[0]))
	case c.among("getdirectories getfiles getlastaccesstime getlastwritetime getcurrentdirectory"):
		return c.unsupported()
	}
	return c.refuse("MSB4185", "System.IO.Directory.%s is not available in a property function", c.written)
}

// folder is a DirectoryInfo.
type folder string

func folderAbove(path string) Value {
	if parent := directoryName(path); parent != "" {
		return folder(parent)
	}
	return nil
}

func (f folder) String() string { return string(f) }

func (f folder) member(c *call) Value {
	switch {
	case c.reads("fullname"):
		return string(f)
	case c.reads("name"):
		return filepath.Base(string(f))
	case c.reads("parent"):
		return folderAbove(string(f))
	}
	return c.unsupported()
}

// folderWith returns the nearest folder at or above start that has the file, or "".
func (c *call) folderWith(start, name string) string {
	for dir := c.fullPath(FixSlashes(start)); dir != "" && c.err == nil; dir = directoryName(dir) {
		if c.host.FileExists(filepath.Join(dir, FixSlashes(name))) {
			return dir
		}
	}
	return ""
}

func (c *call) pathIntrinsic() (v Value, ok bool) {
	switch {
	case c.is("ensuretrailingslash", 1):
		return withFinalSlash(FixSlashes(c.args[0])), true
	case c.name == "normalizepath":
		return FixSlashes(c.fullPath(Combine(c.args...))), true
	case c.name == "normalizedirectory":
		return withFinalSlash(FixSlashes(c.fullPath(Combine(c.args...)))), true
	case c.is("makerelative", 2):
		if to := FixSlashes(c.args[1]); isRooted(to) {
			return makeRelative(c.fullPath(FixSlashes(c.args[0])), c.fullPath(to)), true
		}
		return FixSlashes(c.args[1]), true
	case c.is("getdirectorynameoffileabove", 2):
		return c.folderWith(c.args[0], c.args[1]), true
	case c.is("getpathoffileabove", 1, 2):
		if strings.ContainsAny(c.args[0], `/\`) {
			return c.fail("%q should be a file's name alone", c.args[0]), true
		}
		if dir := c.folderWith(append(c.args, c.host.ThisFileDir())[1], c.args[0]); dir != "" {
			return filepath.Join(dir, c.args[0]), true
		}
		return "", true
	case c.is("fileexists", 1):
		return c.withSystemSlashes().exists(c.host.FileExists), true
	case c.is("directoryexists", 1):
		return c.withSystemSlashes().exists(c.host.DirExists), true
	}
	return nil, false
}
