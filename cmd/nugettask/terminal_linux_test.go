package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/unix"
)

func init() { scriptCommands["run-on-terminal"] = runOnTerminal }

// progressFrames come and go with the speed of the machine.
var progressFrames = regexp.MustCompile(`(?s)\r(\x1b\[\d+A)?(\x1b\[\?7l.*?\x1b\[\?7h|\x1b\[J)`)

// run-on-terminal ARGS... is run, with both streams on a terminal. Colours show as <31>.
func runOnTerminal(ts *testscript.TestScript, _ bool, args []string) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	ts.Check(err)
	defer screen.Close()
	ts.Check(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	ts.Check(err)
	terminal, err := os.OpenFile("/dev/pts/"+strconv.Itoa(int(number)), os.O_RDWR|unix.O_NOCTTY, 0)
	ts.Check(err)
	shown := make(chan []byte, 1)
	go func() {
		all, _ := io.ReadAll(screen) // Linux ends it with an error once the terminal is closed.
		shown <- all
	}()
	code := exitCodeOf(ts, "sh", append([]string{"-c", `exec nugettask "$@" >"$0" 2>&1`, terminal.Name()}, args...))
	ts.Check(terminal.Close())
	text := progressFrames.ReplaceAllString(strings.ReplaceAll(string(<-shown), "\r\n", "\n"), "")
	text = regexp.MustCompile(`\x1b\[([\d;]+)m`).ReplaceAllString(text, "<$1>")
	fmt.Fprintf(ts.Value(transcriptKey{}).(*strings.Builder), "$ nugettask %s (on a terminal)\n%sexit code %d\n\n", strings.Join(args, " "), text, code)
}
