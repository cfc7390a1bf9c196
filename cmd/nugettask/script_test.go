package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	if isFakeDotnet() {
		os.Exit(runFakeDotnet(os.Args[1:]))
	}
	testscript.Main(m, map[string]func(){"nugettask": main})
}

// scriptCommands holds the commands that scripts have beyond testscript's own.
// A test file may add more in an init function.
var scriptCommands = map[string]func(ts *testscript.TestScript, negated bool, args []string){
	"exits": exits,
}

// TestScript runs testdata/script. With -update it rewrites the files that cmp expects.
func TestScript(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("..", "..", "testdata", "script"),
		Setup:         isolate,
		Cmds:          scriptCommands,
		UpdateScripts: *update,
	})
}

// isolate gives a script a home, a temporary folder and a packages folder of its own.
// $TESTDATA is the repository's testdata folder.
func isolate(env *testscript.Env) error {
	for folder, names := range map[string][]string{
		".home": {"HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA"},
		".tmp":  {"TMPDIR", "TMP", "TEMP"},
		".gpf":  {"NUGET_PACKAGES"},
	} {
		path := filepath.Join(env.WorkDir, folder)
		if err := os.MkdirAll(path, 0o777); err != nil {
			return err
		}
		for _, name := range names {
			env.Setenv(name, path)
		}
	}
	testdata, err := filepath.Abs(filepath.Join("..", "..", "testdata"))
	env.Setenv("TESTDATA", testdata)
	return err
}

// exits CODE PROGRAM ARGS... runs a program and checks its exit code.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGS...")
	}
	if code := exitCodeOf(ts, args[1], args[2:]); strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func exitCodeOf(ts *testscript.TestScript, program string, args []string) int {
	err := ts.Exec(program, args...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	ts.Check(err)
	return 0
}
