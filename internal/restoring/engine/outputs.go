package engine

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// cacheName is the file by which NuGet knows that it has nothing to do.
const (
	cacheName    = "project.nuget.cache"
	cacheVersion = 2
)

var buffers = sync.Pool{New: func() any {
	const usualSize = 384 << 10
	return new(make([]byte, 0, usualSize))
}}

// withJSON hands use the bytes that encode writes. They are valid only during the call.
func withJSON[T any](compact bool, encode func(*jsonfile.Writer), use func([]byte) T) T {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	w := jsonfile.Writer{Bytes: (*buffer)[:0], Compact: compact}
	encode(&w)
	*buffer = w.Bytes
	return use(w.Bytes)
}

func (j *job) specHash() string { return withJSON(true, j.closureGraph().Encode, j.spec.Hash) }

// Siblings are the outputs that are named after the project file.
const propsSuffix, targetsSuffix, graphSuffix = ".nuget.g.props", ".nuget.g.targets", ".nuget.dgspec.json"

var siblings = [...]string{propsSuffix, targetsSuffix, graphSuffix}

func (j *job) sibling(suffix string) string { return j.output(filepath.Base(j.path) + suffix) }

// outputs begins with the cache file and the assets file, and ends with the lock file, which need not exist.
func (j *job) outputs() []string {
	return []string{j.output(cacheName), j.output(assets.FileName), j.sibling(propsSuffix), j.sibling(targetsSuffix), j.sibling(graphSuffix), j.lock.path}
}

// write puts every file in its place. The cache file is absent meanwhile, and comes last,
// so a run that is killed is never taken for a finished one.
func (j *job) write(chosen *assets.Project, hash string) error {
	w := &fileWriter{job: j, marker: j.output(cacheName)}
	w.newFolder = os.Mkdir(j.spec.OutputPath, 0o777) == nil
	w.changed = w.newFolder
	success := !restorelog.Failed(j.log) && !j.lock.refused
	props, targets := chosen.MSBuildFiles(success, j.reads.Getenv("UserProfile"))
	// The graph file comes first, so that a watcher which sees any of the others knows whose they are.
	w.putJSON(j.sibling(graphSuffix), j.closureGraph().Encode)
	w.putJSON(j.output(assets.FileName), func(out *jsonfile.Writer) { chosen.Encode(out, j.log) })
	w.put(j.sibling(propsSuffix), props)
	w.put(j.sibling(targetsSuffix), targets)
	if file := j.newLock(chosen); file != nil {
		atomicfile.Sweep(filepath.Dir(j.lock.path))
		w.put(j.lock.path, file.Encode())
	} else {
		j.reads.Include(j.lock.reads)
	}
	expected := j.expectedFiles(chosen)
	w.putJSON(w.marker, func(out *jsonfile.Writer) {
		out.Object()
		out.Key("version").Int(cacheVersion)
		out.Key("dgSpecHash").String(hash)
		out.Key("success").Bool(success)
		out.Key("projectFilePath").String(j.path)
		out.Key("expectedPackageFiles").Strings(expected)
		restorelog.EncodeForCache(out.Key("logs"), j.log, j.path)
		out.EndObject()
	})
	j.dependOnPackages(expected)
	return w.err
}

func (j *job) expectedFiles(chosen *assets.Project) (paths []string) {
	for _, use := range chosen.Libraries() {
		if use.Installed != nil {
			paths = append(paths, use.Installed.HashPath())
		}
	}
	for _, installed := range j.downloads {
		paths = append(paths, installed.HashPath())
	}
	return paths
}

func (j *job) dependOnPackages(hashFiles []string) {
	if j.follower != nil {
		j.follower.End(j.path, hashFiles)
	}
	for _, path := range hashFiles {
		j.stampPackage(j.reads, path)
	}
}

func (r *run) stampPackage(reads *inputs.Recorder, hashFile string) {
	_, _ = r.packageFiles.Do(reads, hashFile, func(reads *inputs.Recorder) (struct{}, error) {
		if !reads.Stamp(hashFile) { // Then only the marker tells whether the package has gone.
			reads.StampExisting(filepath.Join(filepath.Dir(hashFile), globalpackages.MarkerName))
		}
		return struct{}{}, nil
	})
}

// fileWriter writes outputs until one fails, and records them.
type fileWriter struct {
	job     *job
	marker  string // removed before the first change
	changed bool
	// newFolder says that the marker's folder was just made, so there is nothing to compare with.
	newFolder bool
	err       error
}

func (w *fileWriter) put(path string, data []byte) {
	isNew := w.newFolder && filepath.Dir(path) == filepath.Dir(w.marker)
	if w.err == nil && (isNew || !atomicfile.Holds(path, data)) {
		if !w.changed {
			w.changed = true
			if os.Remove(w.marker) != nil { // The run before may have been killed.
				atomicfile.Sweep(filepath.Dir(w.marker))
			}
		}
		w.job.reads.Replaced(path)
		if err := atomicfile.Write(path, data); err != nil {
			w.err = diag.Errorf(diag.In(path), "", "cannot write the file: %w.", err)
		}
	}
	if w.err != nil {
		w.job.reads.Stamp(path)
		return
	}
	w.job.recordOutput(path)
}

// recordOutput records what replayIfUpToDate asks of an output that exists. Like NuGet, it asks of the siblings only that they exist.
// A watcher needs their stamps too, since it knows another's restore by a new graph file.
func (j *job) recordOutput(path string) {
	if j.follower == nil && slices.ContainsFunc(siblings[:], func(suffix string) bool { return strings.HasSuffix(path, suffix) }) {
		j.reads.Present(path)
	} else {
		j.reads.StampExisting(path)
	}
}

func (w *fileWriter) putJSON(path string, encode func(*jsonfile.Writer)) {
	withJSON(false, encode, func(data []byte) (nothing struct{}) {
		w.put(path, data)
		return nothing
	})
}

// replayIfUpToDate makes NuGet's own no-op check, which holds whoever restored last. It is what keeps
// floating versions where they are. Unlike NuGet, it distrusts an assets or lock file that was changed since.
func (j *job) replayIfUpToDate(hash string) bool {
	if j.Force || j.spec.Switches.Force || j.spec.Switches.ForceEvaluate {
		return false
	}
	var cache struct {
		Version                     int
		DgSpecHash, ProjectFilePath string
		Success                     bool
		ExpectedPackageFiles        []string
		Logs                        []restorelog.Entry
	}
	marker := j.output(cacheName)
	data, err := os.ReadFile(marker)
	if err != nil || !bytes.Contains(data, []byte(hash)) || jsonfile.Read(marker, data, &cache) != nil ||
		cache.Version != cacheVersion || !cache.Success || cache.DgSpecHash != hash || cache.ProjectFilePath != j.path {
		return false
	}
	outputs := j.outputs()
	if !j.areUntouched(outputs) || slices.ContainsFunc(cache.ExpectedPackageFiles, j.isAbsent) || j.replacedSince(marker, cache.ExpectedPackageFiles) {
		return false
	}
	for _, path := range outputs {
		if path == j.lock.path && !j.wantsLockFile() {
			j.reads.Stamp(path)
		} else {
			j.recordOutput(path)
		}
	}
	j.dependOnPackages(cache.ExpectedPackageFiles)
	j.log, j.status = cache.Logs, UpToDate
	return true
}

// areUntouched reports whether the outputs exist, and none was changed after the first.
func (j *job) areUntouched(outputs []string) bool {
	var finished time.Time
	for i, path := range outputs {
		info, err := os.Stat(path)
		switch {
		case err != nil && path == j.lock.path && !j.wantsLockFile():
		case err != nil:
			return false
		case i == 0:
			finished = info.ModTime()
		case info.ModTime().After(finished) && (i == 1 || path == j.lock.path):
			return false
		}
	}
	return true
}

func (r *run) isAbsent(path string) bool {
	return !r.existing.Get(path, func() bool {
		_, err := os.Stat(path)
		return err == nil
	})
}
