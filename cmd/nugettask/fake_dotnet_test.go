package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// Under the name dotnet, the test binary behaves as MSBuild of SDK 10.0.401 was seen to, failures included.
// It evaluates nothing. It logs each call in $WORK/calls, and answers from the files in $WORK/msbuild:
//
//	warnings, errors   lines that it prints; with errors it fails, and writes nothing
//	graph.json         what GenerateRestoreGraphFile writes
//	properties.json    the properties that the project sets
//	NAME.nuspec        what GenerateNuspec writes, or TARGET/NAME.nuspec if the target TARGET has run before it
//	absent             the files that make it fail if they exist
//	built              the files that dotnet build makes

func init() { scriptCommands["fakedotnet"] = installFakeDotnet }

// fakedotnet puts that dotnet first on PATH.
func installFakeDotnet(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 0 {
		ts.Fatalf("usage: fakedotnet")
	}
	self, err := os.Executable()
	ts.Check(err)
	program := filepath.Join(ts.Getenv("WORK"), ".bin", "dotnet")
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	ts.Check(os.MkdirAll(filepath.Dir(program), 0o777))
	if os.Symlink(self, program) != nil { // A hard link would change the stamp of the program under test.
		ts.Check(os.WriteFile(program, []byte(ts.ReadFile(self)), 0o777))
	}
	ts.Setenv("PATH", filepath.Dir(program)+string(filepath.ListSeparator)+ts.Getenv("PATH"))
}

func isFakeDotnet() bool { return strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe") == "dotnet" }

type fakeDotnet struct {
	work       string
	targets    []string
	globals    map[string]string
	properties []string // those of -getProperty
}

func runFakeDotnet(args []string) (exitCode int) {
	d := fakeDotnet{work: os.Getenv("WORK"), globals: map[string]string{}}
	for _, arg := range args {
		switch name, value, _ := strings.Cut(arg, ":"); name {
		case "-t":
			d.targets = strings.Split(value, ";")
		case "-p":
			property, text, _ := strings.Cut(value, "=")
			d.globals[property] = text
		case "-getProperty":
			d.properties = strings.Split(value, ",")
		}
	}
	calls, _ := os.ReadFile(filepath.Join(d.work, "calls"))
	if err := errors.Join(os.WriteFile(filepath.Join(d.work, "calls"), append(calls, strings.Join(args, " ")+"\n"...), 0o666), d.run(args[0])); err != nil {
		fmt.Fprintln(d.log(), err)
		return 1
	}
	return 0
}

func (d fakeDotnet) log() *os.File {
	if d.properties != nil {
		return os.Stderr
	}
	return os.Stdout
}

// answer is empty if the file is absent. In it, WORK stands for the script's folder.
func (d fakeDotnet) answer(name string) string {
	data, _ := os.ReadFile(filepath.Join(d.work, "msbuild", name))
	return strings.ReplaceAll(string(data), "WORK", filepath.ToSlash(d.work))
}

func (d fakeDotnet) run(verb string) (err error) {
	if verb == "build" || d.targets != nil {
		fmt.Fprint(d.log(), d.answer("warnings"))
		if lines := d.answer("errors"); lines != "" {
			return errors.New(lines)
		}
	}
	for path := range strings.FieldsSeq(d.answer("absent")) {
		if _, err := os.Stat(path); err == nil {
			return errors.New(path + " should be gone")
		}
	}
	switch {
	case verb == "build":
		for path := range strings.FieldsSeq(d.answer("built")) {
			err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666))
		}
	case slices.Contains(d.targets, "GenerateRestoreGraphFile"):
		if d.answer("graph.json") == "" {
			return errors.New("Unhandled exception.")
		}
		err = os.WriteFile(d.globals["RestoreGraphOutputPath"], []byte(d.answer("graph.json")), 0o666)
	case slices.Contains(d.targets, "GenerateNuspec"):
		err = d.generateNuspec()
	}
	return errors.Join(err, d.printProperties())
}

func (d fakeDotnet) generateNuspec() (err error) {
	before := d.targets[:slices.Index(d.targets, "GenerateNuspec")]
	if !slices.Contains(before, "_GetRestoreProjectStyle") {
		return nil // The real one writes nothing, and exits with 0.
	}
	var manifests []string
	for _, folder := range append([]string{""}, before...) {
		if found, _ := filepath.Glob(filepath.Join(d.work, "msbuild", folder, "*.nuspec")); found != nil {
			manifests = found
		}
	}
	for _, path := range manifests {
		name, _ := filepath.Rel(filepath.Join(d.work, "msbuild"), path)
		err = errors.Join(err, os.WriteFile(d.globals["NuspecOutputPath"]+filepath.Base(path), []byte("\uFEFF"+d.answer(name)), 0o666))
	}
	return err
}

func (d fakeDotnet) printProperties() error {
	if d.properties == nil {
		return nil
	}
	var set map[string]string
	if err := json.Unmarshal([]byte(d.answer("properties.json")), &set); err != nil {
		return err
	}
	values := map[string]string{}
	for _, name := range d.properties {
		if values[name] = set[name]; d.globals[name] != "" {
			values[name] = d.globals[name]
		}
	}
	return json.NewEncoder(os.Stdout).Encode(map[string]any{"Properties": values})
}
