package migrate

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nugettask/nugettask/internal/base/upward"
	"github.com/nugettask/nugettask/internal/command/changeset"
)

// backUp copies the files that will change, once in a run, into a folder that no other run has.
func (r *run) backUp(changes changeset.Set) error {
	if r.result.Backup != "" {
		return nil
	}
	home := filepath.Dir(r.workspace.Input)
	parent := cmp.Or(r.BackupDir, filepath.Join(home, "MigrationBackup"))
	for folder := range upward.From(parent) {
		if !isAbsent(folder) {
			break
		}
		r.madeFolders = append(r.madeFolders, folder)
	}
	_ = os.MkdirAll(parent, 0o777) // The next step reports a failure.
	name := filepath.Join(parent, time.Now().Format("20060102-150405"))
	folder, err := name, os.Mkdir(name, 0o777)
	for n := 2; errors.Is(err, os.ErrExist); n++ {
		folder = fmt.Sprintf("%s-%d", name, n)
		err = os.Mkdir(folder, 0o777)
	}
	if err != nil {
		return fmt.Errorf("the backup cannot be made: %w. Name another folder with --backup.", err)
	}
	var lockFiles []string
	for _, c := range r.conversions {
		lockFiles = append(lockFiles, c.LockFile())
	}
	r.result.Backup = folder
	return changes.Backup(folder, home, lockFiles)
}

// removeBackup is for a run that has left every file as it was. Earlier backups stay.
func (r *run) removeBackup() {
	if r.result.Backup != "" && os.RemoveAll(r.result.Backup) == nil {
		r.result.Backup = ""
	}
	for _, folder := range r.madeFolders {
		_ = os.Remove(folder) // It fails if another run has a backup there by now.
	}
}

func isAbsent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, os.ErrNotExist)
}
