// Package servertest helps tests that start a server.
package servertest

import (
	"errors"
	"net"
	"path/filepath"
	"syscall"
	"testing"
)

// NeedSockets skips the test on a system without Unix sockets.
func NeedSockets(t testing.TB) {
	const windowsLacksFamily = syscall.Errno(10047) // WSAEAFNOSUPPORT
	if _, err := net.Dial("unix", filepath.Join(t.TempDir(), "s")); errors.Is(err, windowsLacksFamily) {
		t.Skip("there are no Unix sockets here, as under Wine")
	}
}
