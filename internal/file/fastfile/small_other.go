//go:build unix && !linux

package fastfile

func (*Cursor) readSmall(string, []byte) (n int, ok bool) { return 0, false }
