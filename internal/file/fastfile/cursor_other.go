//go:build !unix

package fastfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Cursor serves one goroutine. The zero value is ready, and must be closed after use.
type Cursor struct{}

// Close has nothing to release on this system.
func (*Cursor) Close() {}

// Stat describes the file at an absolute path.
func (*Cursor) Stat(path string) (Info, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Info{}, err
	}
	// Files that a cloud drive or deduplication manages count as irregular, but read like any other.
	regular := info.Mode().Type()&^fs.ModeIrregular == 0
	return Info{Size: info.Size(), Modified: info.ModTime(), Regular: regular}, nil
}

// ReadAt fills buffer from offset, as far as the file goes.
func (*Cursor) ReadAt(path string, buffer []byte, offset int64, _ int) (int, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	n, err := file.ReadAt(buffer, offset)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}
