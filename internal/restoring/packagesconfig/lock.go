package packagesconfig

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// locked is a row of a lock file. For packages.config the file only pins the content of the listed packages.
type locked struct {
	reference
	hash string
}

// checkLock checks a project's lock file if it has one, and writes it if that is asked for or it is out of date.
func (r *run) checkLock(project Project, list []reference) error {
	use, mustHold := cmp.Or(r.Lock.Use, project.Lock.Use), r.Lock.Locked || project.Lock.Locked
	path := lockfile.PathIn(filepath.Dir(project.File), project.Name, cmp.Or(r.Lock.Path, project.Lock.Path), r.Reads.IsFile)
	data, err := r.Reads.ReadFile(path)
	exists := err == nil
	switch {
	case !exists && !errors.Is(err, fs.ErrNotExist):
		return err
	case exists && strings.EqualFold(use, "false"):
		return diag.Errorf(diag.In(path), "NU1005", "The lock file exists, but RestorePackagesWithLockFile is false. Delete one or the other.")
	case !exists && !strings.EqualFold(use, "true"):
		return nil
	}
	rows, err := r.lockRows(list)
	if err != nil {
		return err
	}
	target := framework.Any
	if !project.Framework.IsZero() {
		target = project.Framework
	}
	if exists {
		pinned, change := comparePins(path, data, target, rows)
		if change == "" {
			return checkHashes(rows, pinned)
		}
		if mustHold {
			return diag.Errorf(diag.In(path), "NU1004", "The lock file is out of date: %s. Restore without locked mode to update it.", change)
		}
	}
	atomicfile.Sweep(filepath.Dir(path))
	return r.Reads.WriteFile(path, encodeLock(target, rows))
}

func (r *run) lockRows(list []reference) ([]locked, error) {
	if !r.folder.mode.nupkg {
		return nil, errors.New("A lock file needs the .nupkg files, so PackageSaveMode must include nupkg.")
	}
	rows := make([]locked, len(list))
	for i, p := range list {
		path := r.folder.archivePath(r.folder.find(p))
		hash, err := r.hashes.Do(path, func() (string, error) { return contentHash(path) })
		if err != nil {
			return nil, diag.Errorf(p.position, "", "%s cannot be read: %w. Delete its folder and restore again.", path, err)
		}
		rows[i] = locked{p, hash}
	}
	return rows, nil
}

// contentHash keeps its answer beside the archive, as NuGet does, and trusts that until the archive is replaced.
func contentHash(path string) (string, error) {
	metadata := filepath.Join(filepath.Dir(path), globalpackages.MetadataFile)
	if hash, _ := globalpackages.ReadMetadata(metadata); hash != "" && isNewer(metadata, path) {
		return hash, nil
	}
	content, err := nupkg.ContentHash(path)
	if err == nil {
		_ = globalpackages.WriteMetadata(metadata, content, "") // It only saves time.
	}
	return content, err
}

func isNewer(path, than string) bool {
	a, errA := os.Stat(path)
	b, errB := os.Stat(than)
	return errA == nil && errB == nil && a.ModTime().After(b.ModTime())
}

// comparePins returns the hashes of a lock file by the key of each package, or else what has changed since it was written.
func comparePins(path string, data []byte, target framework.Framework, rows []locked) (pinned map[string]string, change string) {
	var file struct {
		Dependencies jsonfile.Members[jsonfile.Members[struct{ Resolved, ContentHash string }]]
	}
	if err := jsonfile.Read(path, data, &file); err != nil {
		return nil, "it cannot be read (" + strings.TrimSuffix(diag.From(err, diag.Position{})[0].Message, ".") + ")"
	}
	if len(file.Dependencies) != 1 || framework.Parse(file.Dependencies[0].Name) != target && file.Dependencies[0].Name != target.DotNetName() {
		return nil, "it is not for the framework " + target.ShortName()
	}
	pinned = map[string]string{}
	for _, row := range file.Dependencies[0].Value {
		v, _ := version.Parse(row.Value.Resolved)
		pinned[reference{id: row.Name, version: v}.key()] = row.Value.ContentHash
	}
	extra := maps.Clone(pinned)
	for _, row := range rows {
		if _, ok := pinned[row.key()]; !ok {
			return nil, "it lacks " + row.String()
		}
		delete(extra, row.key())
	}
	if len(extra) > 0 {
		return nil, "it has " + slices.Min(slices.Collect(maps.Keys(extra))) + ", which is no longer listed"
	}
	return pinned, ""
}

func checkHashes(rows []locked, pinned map[string]string) error {
	var changed []error
	for _, row := range rows {
		if pinned[row.key()] != row.hash {
			changed = append(changed, diag.Errorf(row.position, "NU1403",
				"The content of %s is not what the lock file has. If the change is intended, delete the lock file and restore with --use-lock-file.", row))
		}
	}
	return errors.Join(changed...)
}

func encodeLock(target framework.Framework, rows []locked) []byte {
	var w jsonfile.Writer
	w.Object()
	w.Key("version").Int(1)
	w.Key("dependencies").Object()
	w.Key(target.DotNetName()).Object()
	for _, row := range rows {
		w.Key(row.id).Object()
		w.Key("type").String("Direct")
		w.Key("requested").String(version.Exactly(row.version).String())
		w.Key("resolved").String(row.version.String())
		w.Key("contentHash").String(row.hash)
		w.EndObject()
	}
	w.EndObject()
	w.EndObject()
	w.EndObject()
	return w.Bytes
}
