//go:build unix && !(linux && (amd64 || arm64))

package fastfile

import "golang.org/x/sys/unix"

func statAt(folder int, name string, info *unix.Stat_t) error {
	return unix.Fstatat(folder, name, info, 0)
}
