package paging

// growStack gives the calling goroutine 64 KiB of stack in one step. Each later step would look every frame up
// in the program's tables, whose pages nothing else touches.
func growStack() { makeRoomFor[[24 << 10]byte](nil) }

// makeRoomFor has a frame with two copies of T, as a call takes, so Go doubles the stack until that fits.
// It touches none of the frame: one small page would keep its neighbours from a huge one.
//
//go:noinline
func makeRoomFor[T any](absent *T) {
	if absent != nil {
		take(*absent)
	}
}

//go:noinline
func take[T any](T) {}
