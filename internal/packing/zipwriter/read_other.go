//go:build !unix

package zipwriter

import (
	"errors"
	"io"
	"os"
)

// readAt fills buffer from offset, as far as the file goes.
func readAt(path string, buffer []byte, offset int64, _ int) (int, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	n, err := file.ReadAt(buffer, offset)
	if errors.Is(err, io.EOF) {
		return n, nil
	}
	return n, err
}
