package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

func init() {
	scriptCommands["start"] = start
	scriptCommands["await"] = await
	scriptCommands["save"] = save
	scriptCommands["signal"] = signalStarted
	// pause gives a watch the time to do something that it should not.
	scriptCommands["pause"] = func(*testscript.TestScript, bool, []string) { time.Sleep(200 * time.Millisecond) }
}

// started holds the process that each script started last.
var started sync.Map

// start LOG ARGS... runs nugettask in the background, with all its output in a file that can be read meanwhile.
func start(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: start LOG ARGS...")
	}
	log, err := os.Create(ts.MkAbs(args[0]))
	ts.Check(err)
	defer log.Close()
	command := exec.Command("nugettask", args[1:]...)
	command.Dir, command.Stdout, command.Stderr = ts.MkAbs("."), log, log
	for _, name := range []string{"WORK", "PATH", "HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TMP", "NUGET_PACKAGES", "SYSTEMROOT", "FEED", "NUGETTASK_SERVER"} {
		command.Env = append(command.Env, name+"="+ts.Getenv(name))
	}
	ts.Check(command.Start())
	started.Store(ts, command)
	ts.Defer(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
}

// signal INT|KILL|NONE CODE sends a signal to what start started, and checks its exit code.
// Windows has no Ctrl-C to send, so there INT only ends the process.
func signalStarted(ts *testscript.TestScript, negated bool, args []string) {
	stored, ok := started.LoadAndDelete(ts)
	if negated || len(args) != 2 || !ok {
		ts.Fatalf("usage, after start: signal INT|KILL|NONE CODE")
	}
	command := stored.(*exec.Cmd)
	if args[0] == "INT" && runtime.GOOS == "windows" {
		ts.Check(command.Process.Kill())
		_ = command.Wait()
		return
	}
	if signal := map[string]os.Signal{"INT": os.Interrupt, "KILL": os.Kill}[args[0]]; signal != nil {
		time.Sleep(500 * time.Millisecond) // The program starts to listen late, and later still under load.
		ts.Check(command.Process.Signal(signal))
	}
	_ = command.Wait()
	if code := command.ProcessState.ExitCode(); strconv.Itoa(code) != args[1] {
		ts.Fatalf("exit code %d, want %s", code, args[1])
	}
}

// save FROM TO is a cp whose file appears whole. A watch may run in the middle of a plain one, and then runs twice.
func save(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: save FROM TO")
	}
	staged := filepath.Join(ts.Getenv("TMPDIR"), "saved")
	ts.Check(os.WriteFile(staged, []byte(ts.ReadFile(args[0])), 0o666))
	ts.Check(atomicfile.Rename(staged, ts.MkAbs(args[1])))
}

// await PATTERN FILE is a grep that waits. A slash in the pattern also matches the separator of Windows.
func await(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: await PATTERN FILE")
	}
	pattern, err := regexp.Compile("(?m)" + args[0])
	ts.Check(err)
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(2 * time.Millisecond) {
		if data, _ := os.ReadFile(ts.MkAbs(args[1])); pattern.MatchString(filepath.ToSlash(string(data))) {
			return
		} else if time.Now().After(deadline) {
			ts.Fatalf("no match for %q in %s:\n%s", args[0], args[1], data)
		}
	}
}
