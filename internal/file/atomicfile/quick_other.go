//go:build !unix

package atomicfile

func writeQuickly(string, []byte) (done bool) { return false }
