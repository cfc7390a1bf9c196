// Package stack gives a goroutine its stack in one step. Each later step would look every frame up
// in the program's tables, whose pages nothing else touches, and that was a tenth of the start-up time.
package stack

type filler [24 << 10]byte

// Grow gives the calling goroutine a stack of 64 KiB.
func Grow() { grow(nil) }

//go:noinline
func grow(absent *filler) {
	if absent != nil {
		needRoomFor(*absent)
	}
}

//go:noinline
func needRoomFor(filler) {}
