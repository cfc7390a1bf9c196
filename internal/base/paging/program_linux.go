package paging

import "unsafe"

// In a nested virtual machine, twice this step gained less, and half of it no more.
const stride = 32 << 10

// The linker marks where the code and the constants begin and end.
var (
	//go:linkname text runtime.text
	text byte
	//go:linkname etext runtime.etext
	etext byte
	//go:linkname rodata runtime.rodata
	rodata byte
	//go:linkname erodata runtime.erodata
	erodata byte
)

// mapProgram maps the code and the constants in one call. The start-up code of the packages lies all over them.
func mapProgram() {
	start := uintptr(unsafe.Pointer(&text)) &^ (largestPage - 1)
	advise(start, uintptr(unsafe.Pointer(&erodata))-start, adviseMap)
}

// touchProgram takes the faults that a hypervisor may still have on mapped pages.
func touchProgram() { touched = touch(&rodata, &erodata) + touch(&text, &etext) }

// touched keeps the reads from being compiled away.
var touched byte //nolint:unused // Writing it is its use.

//go:nocheckptr
//go:norace
func touch(start, end *byte) (sum byte) {
	for at := uintptr(0); at < uintptr(unsafe.Pointer(end))-uintptr(unsafe.Pointer(start)); at += stride {
		sum += *(*byte)(unsafe.Add(unsafe.Pointer(start), at))
	}
	return sum
}
