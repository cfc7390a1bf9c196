// Package paging puts the heap of a short process in huge pages. In a virtual machine the first touch of a
// page costs about 10 µs, which made a third of a restore; for the same memory, huge pages cost a thirtieth.
//
// Importing it does so for the start of the heap. It imports little, so that this happens before most packages
// are initialised. All of it is advice to Linux, which other systems and older kernels do without.
package paging

import _ "github.com/nugettask/nugettask/internal/paging/stack" // For its effect on start-up.
