package inputs

import (
	"errors"
	"io/fs"
	"syscall"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

func stat(path string) (kind, filestat.Info, error) {
	info, err := filestat.Stat(path)
	switch {
	case err != nil:
		return kindAbsent, info, readError(path, err)
	case info.IsDir:
		return kindDir, info, nil
	}
	return kindFile, info, nil
}

func readFile(path string, size int64) ([]byte, error) {
	data, err := filestat.ReadFile(path, size)
	if err != nil {
		return nil, readError(path, err)
	}
	return data, nil
}

// readError words every failure alike. A path that leads through a file counts as absent.
func readError(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	if errors.Is(err, syscall.ENOTDIR) {
		err = syscall.ENOENT
	}
	return &fs.PathError{Op: "read", Path: path, Err: err}
}
