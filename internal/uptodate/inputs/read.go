package inputs

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

// maxFileSize bounds what is read whole: project files, configuration and the like.
const maxFileSize = 64 << 20

var errTooLarge = errors.New("the file is larger than the limit of 64 MiB")

func stat(path string) (kind, stamp, error) {
	info, err := filestat.Stat(path)
	switch {
	case err != nil:
		return kindAbsent, stamp{}, readError(path, err)
	case info.IsDir:
		return kindDir, stampOf(info), nil
	}
	return kindFile, stampOf(info), nil
}

// readFile is os.ReadFile with a limit. The file may be longer than size, if it has grown or is a device.
func readFile(path string, size int64) ([]byte, error) {
	if size > maxFileSize {
		return nil, readError(path, errTooLarge)
	}
	file, err := os.OpenFile(path, os.O_RDONLY|filestat.NoPolling, 0)
	if err != nil {
		return nil, readError(path, err)
	}
	defer file.Close()
	for data := make([]byte, 0, size+1); ; {
		n, err := io.ReadFull(file, data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return data, nil
		case err != nil:
			return nil, readError(path, err)
		case len(data) > maxFileSize:
			return nil, readError(path, errTooLarge)
		}
		// The small steps of append would take several times the limit to find that a file is endless.
		data = append(make([]byte, 0, min(4*len(data)+4096, maxFileSize+1)), data...)
	}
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
