package prefault

import (
	"os"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"unsafe"
)

// It fails if a new Go lays a program out differently.
func TestProgramCoversCodeAndTypes(t *testing.T) {
	start, size := program()
	for name, at := range map[string]uintptr{
		"the standard library's code": reflect.ValueOf(strings.NewReplacer).Pointer(),
		"our code":                    reflect.ValueOf(GrowHeap).Pointer(),
		"a type":                      reflect.ValueOf(reflect.TypeFor[testing.T]()).Pointer(),
	} {
		if at-uintptr(start) >= size {
			t.Errorf("%s is at %#x, outside the %#x bytes from %p", name, at, size, start)
		}
	}
}

func TestMemoryThatCannotBeReadIsLeftAlone(t *testing.T) {
	const size = 4 * largestPage
	memory, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Munmap(memory) }()
	if err := syscall.Mprotect(memory[largestPage:][:os.Getpagesize()], syscall.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	if populate(unsafe.Pointer(&memory[0]), size) {
		t.Fatal("the kernel took the advice, so pageIn would read the gap")
	}
	pageIn(unsafe.Pointer(&memory[0]), size)
}
