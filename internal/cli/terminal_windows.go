package cli

import (
	"os"

	"golang.org/x/sys/windows"
)

// enableEscapeCodes fails on the consoles of old versions, which then get what a pipe gets.
func enableEscapeCodes(console *os.File) bool {
	var mode uint32
	handle := windows.Handle(console.Fd())
	return windows.GetConsoleMode(handle, &mode) == nil && windows.SetConsoleMode(handle, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
