package engine

import (
	"os"
	"path/filepath"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// outputPaths are the files that a restore writes for a project. The lock file need not exist.
type outputPaths struct{ cache, assets, props, targets, graph, lock string }

func outputPathsOf(p *dgspec.Project, lock string) outputPaths {
	named := filepath.Join(p.OutputPath, filepath.Base(p.Path))
	return outputPaths{
		cache: filepath.Join(p.OutputPath, "project.nuget.cache"), assets: filepath.Join(p.OutputPath, assets.FileName),
		props: named + ".nuget.g.props", targets: named + ".nuget.g.targets", graph: named + ".nuget.dgspec.json", lock: lock,
	}
}

func (o outputPaths) all() []string {
	return []string{o.cache, o.assets, o.props, o.targets, o.graph, o.lock}
}

// outputs checks or writes the files of one project. Either way they become inputs of its record, as do its packages.
type outputs struct {
	spec     *dgspec.Project
	graph    dgspec.Graph // the spec and all that it references
	paths    outputPaths
	reads    *inputs.Recorder
	packages *packageChecks
	follower Follower // may be nil
}

// specHash is what project.nuget.cache says of the graph that was restored.
func (o *outputs) specHash() string { return withJSON(true, o.graph.Encode, o.spec.Hash) }

// write puts every file in its place. project.nuget.cache is absent meanwhile, and comes last,
// so a run that is killed is never taken for a finished one.
func (o *outputs) write(j *job, chosen *assets.Project, hash string) error {
	w := &fileWriter{outputs: o, isNewFolder: os.Mkdir(filepath.Clean(o.spec.OutputPath), 0o777) == nil}
	w.mustSweep = !w.isNewFolder
	cache := cacheFile{
		Version: cacheVersion, DgSpecHash: hash, Success: !restorelog.Failed(j.log) && !j.lock.refused, ProjectFilePath: o.spec.Path,
		ExpectedPackageFiles: hashFilesOf(chosen, j.downloads), Logs: j.log,
	}
	props, targets := chosen.MSBuildFiles(cache.Success, o.reads.Getenv("UserProfile"))
	// The graph file comes first, even before the cache file goes, so that a watcher which sees any other change knows whose it is.
	w.putJSON(o.paths.graph, o.graph.Encode)
	w.mustRemoveCache = !w.isNewFolder
	w.putJSON(o.paths.assets, func(out *jsonfile.Writer) { chosen.Encode(out, j.log) })
	w.put(o.paths.props, props)
	w.put(o.paths.targets, targets)
	if file := j.newLock(chosen); file != nil {
		atomicfile.Sweep(filepath.Dir(o.paths.lock))
		w.put(o.paths.lock, file.Encode())
	} else {
		o.reads.Include(j.lock.reads)
	}
	w.putJSON(o.paths.cache, func(out *jsonfile.Writer) { cache.encode(out, o.spec) })
	o.recordPackages(cache.ExpectedPackageFiles)
	return w.err
}

func hashFilesOf(chosen *assets.Project, downloads []*globalpackages.Package) (paths []string) {
	for _, use := range chosen.Libraries() {
		if use.Installed != nil {
			paths = append(paths, use.Installed.HashPath())
		}
	}
	for _, installed := range downloads {
		paths = append(paths, installed.HashPath())
	}
	return paths
}

// record makes an output that exists an input of the next run. Like NuGet, it asks of the props, targets and graph files only that they stay.
// A watcher needs their stamps too, since it knows another's restore by a new graph file.
func (o *outputs) record(path string) {
	if o.follower == nil && (path == o.paths.props || path == o.paths.targets || path == o.paths.graph) {
		o.reads.Present(path)
	} else {
		o.reads.StampExisting(path)
	}
}

func (o *outputs) recordPackages(hashFiles []string) {
	if o.follower != nil {
		o.follower.End(o.spec.Path, hashFiles)
	}
	for _, path := range hashFiles {
		o.packages.stamp(o.reads, path)
	}
}

// fileWriter writes those outputs that differ from what is on disk, until one fails.
type fileWriter struct {
	outputs *outputs
	// isNewFolder says that the output folder was just made, so there is nothing to compare with.
	isNewFolder bool
	// These are put off until a file has to be written.
	mustSweep, mustRemoveCache bool
	err                        error
}

func (w *fileWriter) put(path string, data []byte) {
	reads, cache := w.outputs.reads, w.outputs.paths.cache
	isNew := w.isNewFolder && filepath.Dir(path) == filepath.Dir(cache)
	if w.err == nil && (isNew || !atomicfile.Holds(path, data)) {
		w.makeWay()
		reads.Replaced(path)
		if err := atomicfile.Write(path, data); err != nil {
			w.err = diag.Errorf(diag.In(path), "", "cannot write the file: %w.", err)
		}
	}
	if w.err != nil {
		reads.Stamp(path)
		return
	}
	w.outputs.record(path)
}

func (w *fileWriter) makeWay() {
	cache := w.outputs.paths.cache
	if w.mustSweep { // The run before may have been killed.
		atomicfile.Sweep(filepath.Dir(cache))
	}
	if w.mustRemoveCache {
		_ = os.Remove(cache) // It is absent after a kill.
	}
	w.mustSweep, w.mustRemoveCache = false, false
}

func (w *fileWriter) putJSON(path string, encode func(*jsonfile.Writer)) {
	withJSON(false, encode, func(data []byte) (nothing struct{}) {
		w.put(path, data)
		return nothing
	})
}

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
