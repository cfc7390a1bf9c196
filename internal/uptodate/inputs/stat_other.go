//go:build !unix

package inputs

import (
	"io/fs"
	"os"
)

func stat(path string) (kind, stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return kindAbsent, stamp{}, err
	}
	found := stamp{size: info.Size(), modified: info.ModTime().UnixNano()}
	if info.IsDir() {
		return kindDir, found, nil
	}
	return kindFile, found, nil
}

func readFile(path string, size int64) ([]byte, error) {
	if size > maxFileSize {
		return nil, &fs.PathError{Op: "read", Path: path, Err: errTooLarge}
	}
	return os.ReadFile(path)
}
