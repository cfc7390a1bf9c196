package watcher

import (
	"crypto/sha256"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
)

// otherRestores tells which changes were made by a restore other than the watch's own, such as that of dotnet publish
// for some runtime. To undo them would break the build that follows it, and two watches would undo each other's without end.
//
// Such a restore shows in a changed *.nuget.dgspec.json file, and the outputs beside that file are its own. A lock file is
// also an input, which people edit and check out, so it counts as that restore's only if it agrees with those outputs.
type otherRestores struct {
	// lockFiles has, by path, the digest of each lock file that was found to agree. The same changes are looked at
	// again and again until the next run, and this spares parsing the outputs each time.
	lockFiles map[string][sha256.Size]byte
}

// dropChanges returns the changed paths without those that another restore has written.
func (o *otherRestores) dropChanges(changed []string) []string {
	var graphFiles []string
	folders := map[string]bool{}
	for _, path := range changed {
		if strings.HasSuffix(path, ".nuget.dgspec.json") && exists(path) {
			graphFiles, folders[filepath.Dir(path)] = append(graphFiles, path), true
		}
	}
	if len(graphFiles) == 0 {
		return changed
	}
	changed = slices.DeleteFunc(changed, func(path string) bool {
		return folders[filepath.Dir(path)] && isRestoreOutput(path) || o.isKnownLockFile(path)
	})
	for _, graphFile := range graphFiles {
		if len(changed) == 0 {
			break
		}
		changed = o.dropLockFile(changed, graphFile)
	}
	return changed
}

// isRestoreOutput is false for an output that was deleted, which the watch must write again.
func isRestoreOutput(path string) bool {
	name := filepath.Base(path)
	if name == "project.nuget.cache" { // It is absent while the others are written.
		return true
	}
	return (name == assets.FileName || strings.Contains(name, ".nuget.")) && exists(path)
}

func (o *otherRestores) isKnownLockFile(path string) bool {
	digest, known := o.lockFiles[path]
	if !known {
		return false
	}
	data, err := os.ReadFile(path)
	return err == nil && sha256.Sum256(data) == digest
}

// dropLockFile drops the lock file of the project that graphFile was written for, if it is what that restore resolved.
// A file that cannot be read agrees with nothing, so the watch runs and reports it.
func (o *otherRestores) dropLockFile(changed []string, graphFile string) []string {
	project, closure := readRestoredProject(graphFile)
	if project == nil {
		return changed
	}
	path := lockfile.Path(project, exists)
	at := slices.Index(changed, path)
	if at < 0 {
		return changed
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return changed
	}
	lock, err := lockfile.Read(path, data)
	if err != nil || len(lock.Changes(project, closure)) > 0 {
		return changed
	}
	resolved, ok := readContentHashes(filepath.Join(filepath.Dir(graphFile), assets.FileName))
	if !ok || !maps.Equal(lock.ContentHashes(), resolved) {
		return changed
	}
	if o.lockFiles == nil {
		o.lockFiles = map[string][sha256.Size]byte{}
	}
	o.lockFiles[path] = sha256.Sum256(data)
	return slices.Delete(changed, at, at+1)
}

// readRestoredProject returns the project that a *.nuget.dgspec.json file was written for, or nil, and all the projects in it.
func readRestoredProject(graphFile string) (project *dgspec.Project, closure []*dgspec.Project) {
	data, err := os.ReadFile(graphFile)
	if err != nil {
		return nil, nil
	}
	graph, err := dgspec.DecodeGraph(graphFile, data)
	at := slices.IndexFunc(graph.Projects, func(p *dgspec.Project) bool { return slices.Contains(graph.Restore, p.Path) })
	if err != nil || at < 0 {
		return nil, nil
	}
	return graph.Projects[at], graph.Projects
}

// readContentHashes returns the content hash of each package in an assets file, by id/version in lower case.
func readContentHashes(assetsFile string) (hashes map[string]string, ok bool) {
	var file struct {
		Libraries map[string]struct{ Type, SHA512 string }
	}
	data, err := os.ReadFile(assetsFile)
	if err != nil || jsonfile.Read(assetsFile, data, &file) != nil {
		return nil, false
	}
	hashes = map[string]string{}
	for name, library := range file.Libraries {
		id, text, _ := strings.Cut(name, "/")
		if v, err := version.Parse(text); err == nil && library.Type == "package" {
			hashes[strings.ToLower(id)+"/"+v.Key()] = library.SHA512
		}
	}
	return hashes, true
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
