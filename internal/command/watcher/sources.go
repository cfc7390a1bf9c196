package watcher

import (
	"context"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// restlessBuilds is how many builds in a row may see one file change, before it counts as their own output.
const restlessBuilds = 3

// sources are what a build is taken to read, since the compiler does not say: all that evaluation reads,
// and the files in the folders of the projects and of those that they reference.
type sources struct {
	options packing.Options

	input          string   // the project or solution; empty if the options name none
	roots, outputs []string // folders
	trace          *inputs.Trace
	files, folders map[string]bool
	restless       map[string]int // by file, how many builds in a row have seen it change
}

// scan comes before a build, so that a save during the build leads to another.
func (s *sources) scan(ctx context.Context) {
	o, request := s.options, inspect.Request{Depth: inspect.Evaluate}
	s.trace = &inputs.Trace{}
	// The build will report whatever is wrong.
	_, _ = restoring.Run(ctx, restoring.Request{Trace: s.trace, Inspect: &request, Options: restoring.Options{
		Dir: o.Dir, Env: o.Env, Input: o.Input, Properties: o.Properties, ConfigFile: o.ConfigFile,
	}})
	s.input, s.roots, s.outputs = "", nil, []string{filesearch.Resolve(o.Dir, o.OutputDir)}
	for _, p := range request.Report.Projects {
		if p.Path != "" {
			s.input, s.roots = request.Report.Input, append(s.roots, filepath.Dir(p.Path))
		}
		if p.Spec != nil {
			s.outputs = append(s.outputs, filepath.Clean(p.Spec.OutputPath), filepath.Clean(p.Spec.PackagesPath))
		}
	}
	s.files, s.folders = s.list()
	reads := inputs.NewDisk(o.Env).TracedBy(s.trace).Recorder()
	for path := range s.files {
		_, _ = reads.ReadFile(path) // By content, since a build may write a file again as it was.
	}
}

func (s *sources) list() (files, folders map[string]bool) {
	files, folders = map[string]bool{}, map[string]bool{}
	for _, root := range s.roots {
		// The separator lets the root be a link.
		_ = filepath.WalkDir(filesearch.WithSeparator(root), func(path string, entry fs.DirEntry, err error) error {
			switch path = filepath.Clean(path); {
			case err != nil:
			case !entry.IsDir():
				if isSourceFile(entry.Name()) {
					files[path] = true
				}
			case folders[path], path != root && (!isSourceFolder(entry.Name()) || slices.Contains(s.outputs, path)):
				return fs.SkipDir
			default:
				folders[path] = true
			}
			return nil
		})
	}
	return files, folders
}

func isSourceFolder(name string) bool {
	return name[0] != '.' && !slices.Contains([]string{"bin", "obj", "artifacts", "node_modules", "testresults"}, strings.ToLower(name))
}

// isSourceFile leaves out the files of editors, logs, and what restore and pack write.
func isSourceFile(name string) bool {
	name = strings.ToLower(name)
	return !strings.ContainsAny(name[:1], ".#") && !strings.HasSuffix(name, "~") && name != "packages.lock.json" &&
		!slices.Contains([]string{".tmp", ".swp", ".bak", ".log", ".binlog", ".nupkg", ".snupkg"}, filepath.Ext(name))
}

func (s *sources) paths(visit func(path string, listed bool)) {
	s.trace.Paths(visit)
	for folder := range s.folders {
		visit(folder, true)
	}
}

// changes lists the files that differ from the scan, or are new.
func (s *sources) changes() []string {
	changed := slices.DeleteFunc(s.trace.Changes(), isFolder)
	var files map[string]bool
	files, s.folders = s.list() // A new folder needs watching while it is still empty.
	for path := range files {
		if !s.files[path] {
			changed = append(changed, path)
		}
	}
	return changed
}

// afterBuild keeps a build that changes its own sources from running for ever.
func (s *sources) afterBuild(ctx context.Context) (warnings []*Diagnostic) {
	before := s.restless
	s.restless = map[string]int{}
	for _, path := range s.changes() {
		if s.restless[path] = before[path] + 1; s.restless[path] == restlessBuilds {
			warnings = append(warnings, diag.Warningf(diag.In(path), "", "the file has changed during each of %d builds, so the watch waits for the next save. "+
				"If the build writes it, have it written under obj.", restlessBuilds))
		}
	}
	if len(warnings) > 0 {
		s.restless = nil
		s.scan(ctx)
	}
	return warnings
}
