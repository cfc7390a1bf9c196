//go:build !unix

package filestat

import (
	"io/fs"
	"os"
)

// Stat is os.Stat with an Info for its result.
func Stat(path string) (Info, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Info{}, err
	}
	// Files that a cloud drive or deduplication manages count as irregular, but read like any other.
	regular := info.Mode().Type()&^fs.ModeIrregular == 0
	return Info{Size: info.Size(), Modified: info.ModTime(), Regular: regular, IsDir: info.IsDir()}, nil
}
