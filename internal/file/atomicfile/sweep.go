package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
)

const temporaryPrefix, temporarySuffix = ".nugettask-", ".tmp"

// IsTemporary reports whether a file's name is that of one which is not in its place yet.
func IsTemporary(name string) bool {
	return strings.HasPrefix(name, temporaryPrefix) && strings.HasSuffix(name, temporarySuffix)
}

// Sweep removes the temporary files that killed processes have left in a folder. It harms no writer that
// is still at work, even in another container: Create holds its file.
func Sweep(folder string) {
	dir, err := os.Open(folder)
	if err != nil {
		return
	}
	names, _ := dir.Readdirnames(0)
	_ = dir.Close()
	for _, name := range names {
		if IsTemporary(name) {
			removeUnlessHeld(filepath.Join(folder, name))
		}
	}
}
