package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the golden files, and the files that scripts compare with")

// TestGolden runs the scripts of testdata/golden. All that one shows must equal the .golden file beside it.
// They pin whole outputs and whole messages, so that a change to either is seen as a diff. Beyond the commands of other scripts:
//
//	run ARGS...     shows what nugettask prints, and its exit code
//	show FILE...    shows files
//	show-package F  shows the entries of a package, and those that are XML
func TestGolden(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the files have the paths and line ends of Unix")
	}
	dir := filepath.Join(repository, "testdata", "golden")
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			err := isolate(env)
			env.Setenv("DOTNET_ROOT", filepath.Join(env.Getenv("TESTDATA"), "dotnet"))
			env.Values[transcriptKey{}] = &strings.Builder{}
			return err
		},
		Cmds: scriptCommands,
	})
	goldens, _ := filepath.Glob(filepath.Join(dir, "*.golden"))
	for _, golden := range goldens {
		if script := readText(t, strings.TrimSuffix(golden, ".golden")+".txtar"); !strings.Contains(script, "\ngolden\n") {
			t.Errorf("no script compares with %s", golden)
		}
	}
}

type transcriptKey struct{}

func init() {
	for name, show := range map[string]func(*testscript.TestScript, *strings.Builder, []string){
		"run": showRun, "show": showFiles, "show-package": showPackage, "golden": compareWithGolden,
	} {
		scriptCommands[name] = func(ts *testscript.TestScript, negated bool, args []string) {
			transcript, ok := ts.Value(transcriptKey{}).(*strings.Builder)
			if negated || !ok {
				ts.Fatalf("%s is for testdata/golden, and cannot be negated", name)
			}
			show(ts, transcript, args)
		}
	}
}

func showRun(ts *testscript.TestScript, out *strings.Builder, args []string) {
	code := exitCodeOf(ts, "nugettask", args)
	fmt.Fprintf(out, "$ nugettask %s\n%s", strings.Join(args, " "), ts.ReadFile("stdout"))
	for line := range strings.Lines(ts.ReadFile("stderr")) {
		out.WriteString("2> " + line)
	}
	fmt.Fprintf(out, "exit code %d\n\n", code)
}

func showFiles(ts *testscript.TestScript, out *strings.Builder, names []string) {
	for _, name := range names {
		fmt.Fprintf(out, "-- %s --\n%s\n\n", name, ts.ReadFile(name))
	}
}

func showPackage(ts *testscript.TestScript, out *strings.Builder, args []string) {
	archive := openArchive(ts, args[0])
	defer archive.Close()
	fmt.Fprintf(out, "-- %s --\n", args[0])
	for _, file := range archive.File {
		fmt.Fprintf(out, "%s %s %5d %08x %s\n", file.Mode(), file.Modified.UTC().Format("2006-01-02T15:04:05"), file.UncompressedSize64, file.CRC32, file.Name)
	}
	for _, file := range archive.File {
		if regexp.MustCompile(`\.(nuspec|rels|psmdcp)$|^\[Content_Types]`).MatchString(file.Name) {
			fmt.Fprintf(out, "\n-- %s: %s --\n%s\n", args[0], file.Name, readEntry(ts, archive, file.Name))
		}
	}
	out.WriteString("\n")
}

// volatile is all that may differ from one run to the next, apart from folders.
var volatile = []struct{ pattern, mask string }{
	{` in [\d.]+ m?s\b`, " in N ms"},
	{`"(milliseconds|time)":("[^"]*"|\d+)`, `"$1":N`},
	{`"dgSpecHash": "[^"]*"`, `"dgSpecHash": "HASH OF PATHS"`},
	{`127\.0\.0\.1:\d+`, "FEED"},
}

// golden ends each script.
func compareWithGolden(ts *testscript.TestScript, out *strings.Builder, _ []string) {
	got := strings.NewReplacer(ts.Getenv("WORK"), "WORK", ts.Getenv("TESTDATA"), "TESTDATA").Replace(out.String())
	for _, v := range volatile {
		got = regexp.MustCompile(v.pattern).ReplaceAllString(got, v.mask)
	}
	path := filepath.Join(ts.Getenv("TESTDATA"), "golden", ts.Name()+".golden")
	if *update {
		ts.Check(os.WriteFile(path, []byte(got), 0o666))
	}
	if diff := cmp.Diff(ts.ReadFile(path), got); diff != "" {
		ts.Fatalf("%s (-) differs. If that is meant, run go test ./cmd/nugettask -update\n%s", path, diff)
	}
}
