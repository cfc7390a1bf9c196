package prefault

// Go copies a stack each time that it doubles, and reads the tables of every function on it.
// Growing the main one while it is empty saves 1 ms.
func init() { growStack() }

//go:noinline
func growStack() byte {
	var frame [20 << 10]byte
	return lastOf(frame[:])
}

//go:noinline
func lastOf(frame []byte) byte { return frame[len(frame)-1] }
