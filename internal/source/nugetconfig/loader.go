// Package nugetconfig finds and merges nuget.config files as NuGet does.
//
// A chain runs from the closest file to the farthest: a file in each folder up to the root, the user's file,
// the user's additional files, and the machine-wide ones. A closer file replaces items with the same key,
// and <clear /> drops all that came from farther away. %NAME% in a value is an environment variable.
//
// It differs from NuGet in that it never writes: an absent user file counts as the one that NuGet would create.
// Variables that only sign in or choose a proxy are not recorded as inputs, so nothing of a secret is kept.
package nugetconfig

import (
	"errors"
	"io/fs"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const fileName = "NuGet.Config"

// Loader reads each file once in a run. It is safe for concurrent use.
// Callers whose chains hold the same files get the same *Settings.
type Loader struct {
	env environ.Env

	files    inputs.Shared[string, *file]
	folders  inputs.Shared[string, []*file]
	outer    inputs.Shared[bool, []*file]
	settings inputs.Shared[string, *Settings]

	proxyOnce sync.Once
	proxy     *Proxy
}

// NewLoader starts a run.
func NewLoader(env environ.Env) *Loader { return &Loader{env: env} }

// Load returns the settings that apply in a folder, which need not exist.
func (l *Loader) Load(r *inputs.Recorder, folder string) (*Settings, error) {
	return l.load(r, folder, false)
}

// LoadAsNuGetExe is Load, and also reads the user file of nuget.exe under Mono.
func (l *Loader) LoadAsNuGetExe(r *inputs.Recorder, folder string) (*Settings, error) {
	return l.load(r, folder, runtime.GOOS != "windows")
}

// LoadFile returns the settings of one file alone, as --configfile asks.
func (l *Loader) LoadFile(r *inputs.Recorder, path string) (*Settings, error) {
	only, err := l.read(r, filepath.Clean(path))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Errorf(diag.Position{}, "", "The configuration file %s does not exist.", path)
	} else if err != nil {
		return nil, err
	}
	return l.merged(r, []*file{only})
}

func (l *Loader) load(r *inputs.Recorder, folder string, mono bool) (*Settings, error) {
	near, err := l.upward(r, filepath.Clean(folder))
	if err != nil {
		return nil, err
	}
	far, err := l.outer.Do(r, mono, func(r *inputs.Recorder) ([]*file, error) { return l.outerFiles(r, mono) })
	if err != nil {
		return nil, err
	}
	return l.merged(r, slices.Concat(near, far))
}

func (l *Loader) merged(r *inputs.Recorder, chain []*file) (*Settings, error) {
	paths := make([]string, len(chain))
	for i, f := range chain {
		paths[i] = f.path
	}
	return l.settings.Do(r, strings.Join(paths, "\x00"), func(r *inputs.Recorder) (*Settings, error) {
		defaults, err := l.machineDefaults(r)
		if err != nil {
			return nil, err
		}
		return newSettings(r, l.env, paths, merge(chain), defaults, l.userProxy(r))
	})
}

func (l *Loader) read(r *inputs.Recorder, path string) (*file, error) {
	return l.files.Do(r, path, func(r *inputs.Recorder) (*file, error) {
		data, err := r.ReadFile(path)
		if err != nil {
			return nil, diag.Errorf(diag.In(path), "", "The configuration file cannot be read: %w", err)
		}
		return parseFile(path, data)
	})
}

// upward returns the files of a folder and of those above it.
func (l *Loader) upward(r *inputs.Recorder, folder string) ([]*file, error) {
	return l.folders.Do(r, folder, func(r *inputs.Recorder) (above []*file, err error) {
		if parent := filepath.Dir(folder); parent != folder {
			if above, err = l.upward(r, parent); err != nil {
				return nil, err
			}
		}
		for _, name := range fileNames(runtime.GOOS) {
			if path := filepath.Join(folder, name); r.IsFile(path) {
				own, err := l.read(r, spelledAsByNuGet(path, runtime.GOOS))
				return slices.Concat([]*file{own}, above), err
			}
		}
		return above, nil
	})
}

// spelledAsByNuGet returns the path under which NuGet finds a file on macOS, where a volume may or may not ignore letter case.
func spelledAsByNuGet(path, system string) string {
	if system == "darwin" {
		if usual := filepath.Join(filepath.Dir(path), fileName); filestat.IsSameFile(path, usual) {
			return usual
		}
	}
	return path
}

func fileNames(system string) []string {
	if system == "windows" {
		return []string{fileName}
	}
	return []string{"nuget.config", "NuGet.config", fileName}
}

func (l *Loader) outerFiles(r *inputs.Recorder, mono bool) ([]*file, error) {
	user, err := l.userFiles(r, mono)
	if err != nil {
		return nil, err
	}
	machine, err := l.filesIn(r, under(machineFolder(r.Getenv), "Config"))
	for i, f := range machine {
		machine[i] = &file{path: f.path, sections: f.sections, machineWide: true}
	}
	return append(user, machine...), err
}

func (l *Loader) userFiles(r *inputs.Recorder, mono bool) ([]*file, error) {
	folder := userFolder(r.Getenv)
	if folder == "" {
		path := filepath.Join("~", ".nuget", "NuGet", fileName)
		main, err := parseFile(path, []byte(defaultUserFile))
		return []*file{main}, err
	}
	var found []*file
	if path := under(monoUserFolder(r.Getenv), fileName); mono && path != "" && r.IsFile(path) {
		f, err := l.read(r, path)
		if err != nil {
			return nil, err
		}
		found = append(found, f)
	}
	path := filepath.Join(folder, fileName)
	main, err := l.read(r, path)
	switch absent := errors.Is(err, fs.ErrNotExist); {
	case absent && found != nil:
		return found, nil
	case absent:
		main, err = parseFile(path, []byte(defaultUserFile))
	}
	if err != nil {
		return nil, err
	}
	more, err := l.filesIn(r, filepath.Join(folder, "config"))
	more = slices.DeleteFunc(more, func(f *file) bool { return ordinal.ComparePaths(filepath.Base(f.path), fileName) == 0 })
	return slices.Concat(found, []*file{main}, more), err
}

// filesIn reads every *.config of a folder. One that cannot be listed has none.
func (l *Loader) filesIn(r *inputs.Recorder, folder string) ([]*file, error) {
	if folder == "" {
		return nil, nil
	}
	entries, _ := r.ReadDir(folder)
	var found []*file
	for _, entry := range entries {
		if !entry.IsDir() && ordinal.HasSuffixFold(entry.Name(), ".config") {
			f, err := l.read(r, filepath.Join(folder, entry.Name()))
			if err != nil {
				return nil, err
			}
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b *file) int { return ordinal.ComparePaths(a.path, b.path) })
	return found, nil
}

// machineDefaults reads NuGetDefaults.config, whose sources no <clear /> removes.
func (l *Loader) machineDefaults(r *inputs.Recorder) (sections, error) {
	path := under(machineFolder(r.Getenv), "NuGetDefaults.config")
	if path == "" || !r.IsFile(path) {
		return nil, nil
	}
	f, err := l.read(r, path)
	if err != nil {
		return nil, err
	}
	return merge([]*file{f}), nil
}

// userProxy takes the proxy from the user's files alone, as NuGet does: a repository cannot choose one.
func (l *Loader) userProxy(r *inputs.Recorder) *Proxy {
	l.proxyOnce.Do(func() {
		// A broken user file is reported by the chains that hold it.
		user, _ := l.userFiles(r.Fork(), false)
		l.proxy = newProxy(merge(slices.DeleteFunc(user, func(f *file) bool { return f == nil })), l.env)
	})
	return l.proxy
}

const defaultUserFile = `<configuration><packageSources>
<add key="nuget.org" value="https://api.nuget.org/v3/index.json" protocolVersion="3" />
</packageSources></configuration>`
