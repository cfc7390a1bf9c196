// Package prefault spares a short run its page faults, which cost 10 µs or more each in a virtual machine.
// It imports so little that Go initialises it before nearly all other packages.
//
// All of it is advice. If the kernel refuses it, or Go lays its memory out differently, a run is only slower.
package prefault
