package filestat

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// maxFileSize bounds what is read whole: project files, manifests and the like.
const maxFileSize = 64 << 20

var errTooLarge = errors.New("the file is larger than the limit of 64 MiB")

// ReadFile is os.ReadFile with a limit, and with half the system calls. size is what the caller knows or guesses:
// the file may be longer, if it has grown or is a device.
func ReadFile(path string, size int64) ([]byte, error) {
	if size > maxFileSize {
		return nil, &fs.PathError{Op: "read", Path: path, Err: errTooLarge}
	}
	file, err := os.OpenFile(path, os.O_RDONLY|NoPolling, 0)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for data := make([]byte, 0, size+1); ; {
		n, err := io.ReadFull(file, data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return data, nil
		case err != nil:
			return nil, err
		case len(data) > maxFileSize:
			return nil, &fs.PathError{Op: "read", Path: path, Err: errTooLarge}
		}
		// The small steps of append would take several times the limit to find that a file is endless.
		data = append(make([]byte, 0, min(4*len(data)+4096, maxFileSize+1)), data...)
	}
}
