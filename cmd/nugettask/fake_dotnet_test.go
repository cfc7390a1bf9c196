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
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// Under the name dotnet, the test binary behaves as MSBuild of SDK 10.0.401 was seen to, failures included.
// It evaluates nothing. It logs each call in $WORK/calls, and answers from the files in $WORK/msbuild:
//
//	wait               a file that must appear before it answers
//	warnings, errors   lines that it prints; with errors it fails, and writes nothing
//	graph.json         what GenerateRestoreGraphFile writes; for a .slnf file, only its projects and what they reference
//	referencing.json   what takes the place of graph.json while the input has a PackageReference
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
	_ = os.Symlink(self, program)                // A hard link would change the stamp of the program under test.
	if _, err := os.Lstat(program); err != nil { // Wine reports success, and makes no link.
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
	if err := errors.Join(os.WriteFile(filepath.Join(d.work, "calls"), append(calls, strings.Join(args, " ")+"\n"...), 0o666), d.run(args[0], args[1])); err != nil {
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

func (d fakeDotnet) run(verb, input string) (err error) {
	for path, tries := strings.TrimSpace(d.answer("wait")), 0; path != ""; tries++ {
		if _, err := os.Stat(path); err == nil {
			break
		} else if tries == 3000 {
			return errors.New(path + " never came")
		}
		time.Sleep(10 * time.Millisecond)
	}
	if verb != "msbuild" || d.targets != nil {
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
		graph := []byte(d.answer("graph.json"))
		if text, _ := os.ReadFile(input); strings.Contains(string(text), "<PackageReference") && d.answer("referencing.json") != "" {
			graph = []byte(d.answer("referencing.json"))
		}
		if strings.HasSuffix(input, ".slnf") {
			if graph, err = d.filter(graph, input); err != nil {
				return err
			}
		}
		err = os.WriteFile(d.globals["RestoreGraphOutputPath"], graph, 0o666)
	case slices.Contains(d.targets, "GenerateNuspec"):
		err = d.generateNuspec()
	}
	return errors.Join(err, d.printProperties())
}

// filter narrows a graph to the projects of a solution filter, of which it leaves a copy in $WORK/filter.
func (d fakeDotnet) filter(whole []byte, path string) ([]byte, error) {
	var filter struct {
		Solution struct {
			Path     string
			Projects []string
		}
	}
	data, err := os.ReadFile(path)
	if err = errors.Join(err, json.Unmarshal(data, &filter), os.WriteFile(filepath.Join(d.work, "filter"), data, 0o666)); err != nil {
		return nil, err
	}
	solution, err := os.ReadFile(filter.Solution.Path)
	if err != nil || !filepath.IsAbs(filter.Solution.Path) || strings.HasSuffix(filter.Solution.Path, ".slnf") {
		return nil, errors.New(path + " : Solution file error MSB5026: The filter names no solution.")
	}
	graph, err := dgspec.DecodeGraph("graph.json", whole)
	if err != nil {
		return nil, err
	}
	var narrowed dgspec.Graph
	for _, name := range filter.Solution.Projects {
		if !strings.Contains(strings.ReplaceAll(string(solution), `\`, "/"), `"`+name+`"`) {
			return nil, errors.New(path + " : Solution file error MSB5028: The solution lacks " + name)
		}
		narrowed.Restore = append(narrowed.Restore, filepath.Join(filepath.Dir(filter.Solution.Path), name))
	}
	for i := 0; i < len(narrowed.Restore); i++ {
		for _, p := range graph.Projects {
			if p.Path != narrowed.Restore[i] {
				continue
			}
			narrowed.Projects = append(narrowed.Projects, p)
			for _, reference := range p.References() {
				if !slices.Contains(narrowed.Restore, reference.Path) {
					narrowed.Restore = append(narrowed.Restore, reference.Path)
				}
			}
		}
	}
	var w jsonfile.Writer
	narrowed.Encode(&w)
	return w.Bytes, nil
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
