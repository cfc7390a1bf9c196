// Package prefault maps the program's code and constants in one call, when it is imported.
//
// The start-up code of the other packages lies all over them, and its page faults cost 2.5 ms more
// of an 18 ms run in a virtual machine. It imports so little that Go initialises it before nearly all other packages.
package prefault
