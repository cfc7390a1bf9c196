//go:build !unix

package atomicfile

import (
	"os"
	"time"
)

// hold has nothing to do: Windows removes no file that is open.
func (f *File) hold() bool { return true }

// removeUnlessHeld spares a new file, which may be closed and waiting for its rename.
func removeUnlessHeld(path string) {
	if info, err := os.Lstat(path); err == nil && time.Since(info.ModTime()) > time.Minute {
		_ = os.Remove(path)
	}
}
