package paging

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
	"unsafe"
)

// wantsHugePages reports whether the kernel has our advice for an address.
func wantsHugePages(t *testing.T, address uintptr) bool {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	inside := false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if n, _ := fmt.Sscanf(line, "%x-%x ", &start, &end); n == 2 {
			inside = start <= address && address < end
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return strings.Contains(line, " hg")
		}
	}
	return false
}

var kept []byte

// It fails if a new compiler lays the large frame out differently.
func TestWidenHeapCoversWhatIsAllocatedNext(t *testing.T) {
	Start()
	if !wantsHugePages(t, uintptr(unsafe.Pointer(firstAllocation))) {
		t.Skip("this kernel has no huge pages")
	}
	for _, size := range []int64{little, Much} {
		Expect(size)
		time.Sleep(200 * time.Millisecond) // For its goroutine to end.
		kept = make([]byte, size/2)
		if !wantsHugePages(t, uintptr(unsafe.Pointer(&kept[len(kept)/2]))) {
			t.Errorf("the heap that was widened by %d bytes has no huge pages", size)
		}
	}
}
