package prefault

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"unsafe"
)

// asksForHugePages reports whether the kernel has our advice for the middle of a block.
func asksForHugePages(t *testing.T, block []byte) bool {
	defer runtime.KeepAlive(block)
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	address, inside := uintptr(unsafe.Pointer(&block[len(block)/2])), false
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

// It fails if a new Go lays its heap out differently. It needs the heap of a new process.
func TestNewAllocationsAskForHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("there are no huge pages to ask for")
	}
	if os.Getenv("NEW_HEAP") == "" {
		command := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		command.Env = []string{"NEW_HEAP=1"}
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return
	}
	debug.SetGCPercent(-1)
	if !asksForHugePages(t, latest) {
		t.Error("not at the start")
	}
	if GrowHeap(); !asksForHugePages(t, make([]byte, 6*heapStep)) {
		t.Error("not once the heap has grown")
	}
	if runtime.GC(); !asksForHugePages(t, make([]byte, 16*heapStep)) {
		t.Error("not after a collection")
	}
}
