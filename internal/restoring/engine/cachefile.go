package engine

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// cacheFile is project.nuget.cache, by which NuGet knows that it has nothing to do.
type cacheFile struct {
	Version              int
	DgSpecHash           string
	Success              bool
	ProjectFilePath      string
	ExpectedPackageFiles []string // the .sha512 file of each package
	Logs                 []restorelog.Entry
}

const cacheVersion = 2

func (c *cacheFile) encode(out *jsonfile.Writer, spec *dgspec.Project) {
	out.Object()
	out.Key("version").Int(c.Version)
	out.Key("dgSpecHash").String(c.DgSpecHash)
	out.Key("success").Bool(c.Success)
	out.Key("projectFilePath").String(c.ProjectFilePath)
	out.Key("expectedPackageFiles").Strings(c.ExpectedPackageFiles)
	if out.Key("logs"); spec.SDKAtLeast(10, 100) {
		restorelog.EncodeForCache(out, c.Logs, c.ProjectFilePath)
	} else {
		restorelog.EncodeForAssets(out, c.Logs)
	}
	out.EndObject()
}

// areUpToDate makes NuGet's own no-op check, and returns the log to repeat. Unlike our record it holds whoever restored last,
// and it is what keeps floating versions where they are. Unlike NuGet, it distrusts an assets or lock file that was changed since.
func (o *outputs) areUpToDate(hash string) (log []restorelog.Entry, ok bool) {
	var cache cacheFile
	data, err := os.ReadFile(o.paths.cache)
	if err != nil || !bytes.Contains(data, []byte(hash)) || jsonfile.Read(o.paths.cache, data, &cache) != nil ||
		cache.Version != cacheVersion || !cache.Success || cache.DgSpecHash != hash || cache.ProjectFilePath != o.spec.Path {
		return nil, false
	}
	restored := modified(o.paths.cache)
	isOutdated := func(hashFile string) bool {
		installed := o.packages.installedAt(hashFile)
		// NuGet takes one id and version for one content, which a library that is being worked on under a watcher is not.
		return installed.IsZero() || o.follower != nil && installed.After(restored)
	}
	if !o.areUntouchedSince(restored) || slices.ContainsFunc(cache.ExpectedPackageFiles, isOutdated) {
		return nil, false
	}
	for _, path := range o.paths.all() {
		if o.isOptional(path) {
			o.reads.Stamp(path)
		} else {
			o.record(path)
		}
	}
	o.recordPackages(cache.ExpectedPackageFiles)
	return cache.Logs, true
}

func (o *outputs) isOptional(path string) bool { return path == o.paths.lock && !wantsLockFile(o.spec) }

// areUntouchedSince reports whether the outputs exist, and neither the assets file nor the lock file is newer than the restore.
func (o *outputs) areUntouchedSince(restored time.Time) bool {
	return !slices.ContainsFunc(o.paths.all(), func(path string) bool {
		date := modified(path)
		return date.IsZero() && !o.isOptional(path) || date.After(restored) && (path == o.paths.assets || path == o.paths.lock)
	})
}

// modified is zero for a file that does not exist.
func modified(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// packageChecks looks at each installed package once in a run, by its .sha512 file. The zero value is ready.
type packageChecks struct {
	dates  memo.Map[string, time.Time]
	stamps inputs.Shared[string, struct{}]
}

// installedAt is zero for a package that is gone.
func (p *packageChecks) installedAt(hashFile string) time.Time {
	return p.dates.Get(hashFile, func() time.Time { return modified(hashFile) })
}

// stamp makes a package an input of reads.
func (p *packageChecks) stamp(reads *inputs.Recorder, hashFile string) {
	_, _ = p.stamps.Do(reads, hashFile, func(reads *inputs.Recorder) (struct{}, error) {
		if !reads.Stamp(hashFile) { // Then only .nupkg.metadata tells whether the package has gone.
			reads.StampExisting(filepath.Join(filepath.Dir(hashFile), globalpackages.MetadataFile))
		}
		return struct{}{}, nil
	})
}
