//go:build unix

package main

import (
	"encoding/binary"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// savedFiles all bear on the result: Café gets P0 2.0.0 from the lock file, which fits only if the others were understood.
var savedFiles = files{
	"nuget.config":        "<configuration>\n<!-- Café -->\n<packageSources><clear /><add key=\"feed\" value=\"feed\" /></packageSources>\n</configuration>\n",
	"Directory.Build.rsp": "# Café\n-p:Wanted=2.*\n",
	"global.json":         "{\n// Café\n\"sdk\": {}\n}\n",
	"All.slnx":            "<Solution>\n<!-- c -->\n<Project Path=\"Café/A.csproj\" />\n</Solution>\n",
	"All.sln": "\nMicrosoft Visual Studio Solution File, Format Version 12.00\n" +
		"Project(\"{9A19103F-16F7-4668-BE54-9A1E7A4F7556}\") = \"A\", \"Café\\A.csproj\", \"{11111111-1111-1111-1111-111111111111}\"\nEndProject\n",
	"Café/A.csproj":   project("\n<!-- Café -->\n<ItemGroup>\n<PackageReference Include=\"P0\" Version=\"$(Wanted)\" /></ItemGroup>\n"),
	"packages.config": "<packages>\n<!-- Café -->\n<package id=\"P0\" version=\"1.0.0\" />\n</packages>\n",
	"pack/A.nuspec":   strings.Replace(feedtest.Package{ID: "A", Version: "1.0.0", Dependencies: []string{"B@1.0"}}.Manifest(), "<description>A test.", "\n<!-- c -->\n<description>Café", 1),
}

var savedRuns = [][]string{
	{"restore", "All.sln", "--locked-mode"}, {"restore", "All.slnx", "--locked-mode", "--force"},
	{"restore", "packages.config", "--packages-directory", "packages"}, {"pack", "pack/A.nuspec", "-OutputDirectory", "out"},
}

func inUTF16(order binary.AppendByteOrder) func(string) string {
	return func(text string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
}

func in1252(text string) string { return strings.ReplaceAll(text, "é", "\xE9") }

func savedWorld(t *testing.T) (*world, files) {
	w := newWorld(t)
	w.env = append(w.env, "SOURCE_DATE_EPOCH=1600000000")
	w.addPackages(1)
	for name, content := range savedFiles {
		w.write(name, content)
	}
	w.succeed("restore", "All.sln", "--use-lock-file")
	plain := w.snapshot("Café/packages.lock.json")
	for name, content := range savedFiles {
		plain[name] = content
	}
	return w, plain
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	w, plain := savedWorld(t)
	results := func(save func(string) string) files {
		w.remove("Café/obj", "packages", "out")
		for name, content := range plain {
			w.write(name, save(content))
		}
		for _, args := range savedRuns {
			if out := w.succeed(args...); strings.Contains(out, "warning") {
				t.Errorf("%q: %s", args, out)
			}
		}
		return w.snapshot("Café/obj", "packages", "out")
	}
	want := results(strings.Clone)
	for _, save := range []func(string) string{
		func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n") },
		func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		inUTF16(binary.LittleEndian),
		inUTF16(binary.BigEndian),
		func(text string) string {
			if strings.Contains(text, "Solution File") {
				return in1252(text)
			}
			if text[0] != '<' {
				return text
			}
			return `<?xml version="1.0" encoding="windows-1252"?>` + in1252(text)
		},
	} {
		w.wantFiles(results(save), want)
	}
}

func TestBrokenFilesAreNamedWithLineAndCause(t *testing.T) {
	t.Parallel()
	w, plain := savedWorld(t)
	said := func(name, content string) string {
		w.write(name, content)
		defer w.write(name, plain[name])
		w.must(os.RemoveAll(w.path("Café/obj")))
		for _, args := range savedRuns {
			out, _ := w.command("", args...).CombinedOutput()
			if _, message, found := strings.Cut(string(out), name+"("); found {
				return message
			}
		}
		return ""
	}
	for name, content := range plain {
		conflict := strings.Replace(content, "\n", "\n<<<<<<< HEAD\n=======\n>>>>>>> other\n", 1)
		if got := said(name, conflict); !strings.HasPrefix(got, "2,1)") || !strings.Contains(got, "merge conflict") {
			t.Errorf("a conflict in %s: %q", name, got)
		}
		// MSBuild itself reads past such a byte in a project. In a .sln file the path of the project tells the code page.
		if in1252(content) != content && name != "Café/A.csproj" && name != "All.sln" {
			if got := said(name, in1252(content)); !strings.Contains(got, "Windows-1252") {
				t.Errorf("a code page in %s: %q", name, got)
			}
		}
	}
}
