//go:build unix

package server

import (
	"fmt"
	"os"
	"sync"
	"syscall"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// shortFolder is not TMPDIR, which may be long too, and which differs between a user's processes.
func shortFolder(environ.Env) string { return "/tmp" }

// checkPrivate makes sure that no other user can reach a socket in the folder, or have put one there.
func checkPrivate(folder string) error {
	info, err := os.Lstat(folder)
	if err != nil {
		return err
	}
	if stat, ok := info.Sys().(*syscall.Stat_t); !ok || int(stat.Uid) != os.Geteuid() || !info.IsDir() || info.Mode().Perm()&0o077 != 0 {
		return fmt.Errorf("%s must be a folder of your own with mode 700; correct that, or set %s to another", folder, placeVariable)
	}
	return nil
}

// inherited gives the mask for new files, and the root folder, which is another in a container.
var inherited = sync.OnceValue(func() string {
	mask := syscall.Umask(0o022)
	syscall.Umask(mask)
	var root syscall.Stat_t
	_ = syscall.Stat("/", &root)
	return fmt.Sprint(mask, os.Getegid(), root.Dev, root.Ino)
})
