package eval

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const separator = string(filepath.Separator)

// Slashes gives path this system's separator, whichever it was written with.
func Slashes(path string) string {
	if filepath.Separator == '/' {
		return strings.ReplaceAll(path, `\`, "/")
	}
	return filepath.FromSlash(path)
}

// FullPath resolves path, written with either slash, against dir. It keeps a slash at the end.
func FullPath(dir, path string) string {
	path = Slashes(path)
	full := filesearch.Resolve(dir, path)
	if strings.HasSuffix(path, separator) {
		return withSlash(full)
	}
	return full
}

func withSlash(path string) string {
	if path == "" || HasTrailingSlash(path) {
		return path
	}
	return path + separator
}

// HasTrailingSlash is the function of that name in conditions.
func HasTrailingSlash(path string) bool {
	return strings.HasSuffix(path, "/") || strings.HasSuffix(path, `\`)
}

func withoutRoot(path string) string {
	return strings.TrimLeft(path[len(filepath.VolumeName(path)):], `/\`)
}

// adjustPath turns backslashes into slashes, as MSBuild does outside Windows to text that looks like a path.
// MSBuild does it whenever the first name is a folder; here a relative path must start with a dot to count.
func (e *Evaluation) adjustPath(text string) string {
	if filepath.Separator != '/' || strings.IndexByte(text, '\\') < 0 || strings.HasPrefix(text, `\\`) {
		return text
	}
	path := Slashes(text)
	first, _, _ := strings.Cut(path[1:], "/")
	switch first = path[:1] + first; {
	case first == "." || first == "..":
	case path[0] == '/' && first != "/" && e.request.Recorder.IsDir(first):
	default:
		return text
	}
	for strings.Contains(path, "//") {
		path = strings.ReplaceAll(path, "//", "/")
	}
	return path
}

// FileAbove returns the nearest file with this name in the project's folder or above it, or "".
func (e *Evaluation) FileAbove(file string) string {
	return e.engine.findAbove(e.request.Recorder, e.dir, file)
}

func (g *Engine) findAbove(rec *inputs.Recorder, dir, file string) string {
	if path := filepath.Join(dir, file); rec.IsFile(path) {
		return path
	}
	parent := filepath.Dir(dir)
	if parent == dir {
		return ""
	}
	found, _ := g.above.Do(rec, [2]string{parent, file}, func(rec *inputs.Recorder) (string, error) {
		return g.findAbove(rec, parent, file), nil
	})
	return found
}
