package paging

import "unsafe"

// The linker marks where the code begins and the constants after it end.
var (
	//go:linkname text runtime.text
	text byte
	//go:linkname erodata runtime.erodata
	erodata byte
)

// mapProgram maps the code and the constants in one call. The start-up code of the packages lies all over them.
func mapProgram() {
	start := uintptr(unsafe.Pointer(&text)) &^ (largestPage - 1)
	advise(start, uintptr(unsafe.Pointer(&erodata))-start, adviseMap)
}
