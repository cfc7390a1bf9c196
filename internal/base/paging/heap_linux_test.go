package paging

import (
	"fmt"
	"os"
	"runtime"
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

// It fails if a new compiler lays the large frame out differently, or a new runtime its heap.
func TestWidenHeapCoversWhatIsAllocatedNext(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil || runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("there are no huge pages to ask for")
	}
	if firstEnd != 0 {
		t.Skip("a process starts only once")
	}
	Start(false)
	if kept = make([]byte, negligible); !wantsHugePages(t, uintptr(unsafe.Pointer(&kept[0]))) {
		t.Error("the first heap has no huge pages")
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
