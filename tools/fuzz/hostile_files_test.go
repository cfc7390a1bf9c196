// Package fuzz holds the fuzz targets that need only what a parser exports. They share one test binary, which is
// slow to build. The others are beside their parsers. .ci/fuzz runs them all, and go test runs their seeds.
package fuzz

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/assembly"
	"github.com/nugettask/nugettask/internal/packing/tokens"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// refused reports whether there is an error, which must name its file.
func refused(t *testing.T, err error) bool {
	if d, ok := errors.AsType[*diag.Diagnostic](err); err != nil && (!ok || d.Position.File == "") {
		t.Fatalf("the error names no file: %v", err)
	}
	return err != nil
}

func seed(f *testing.F, seeds ...string) {
	for _, text := range seeds {
		f.Add([]byte(text))
	}
}

const manifest = `<?xml version="1.0"?><package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd"><metadata minClientVersion="2.8">
<id>A</id><version>1.0-b</version><authors>a, b</authors><description><![CDATA[d]]> &amp; &#65;</description><projectUrl>http://a/b?c#d</projectUrl>
<license type="expression">(MIT OR Apache-2.0+ WITH LLVM-exception)</license><repository type="git" url="u" /><packageTypes><packageType name="T" version="1.0" /></packageTypes>
<dependencies><group targetFramework="net45"><dependency id="B" version="[1,2)" exclude="Build,Analyzers" /></group></dependencies>
<frameworkAssemblies><frameworkAssembly assemblyName="S" targetFramework="net40, net45" /></frameworkAssemblies><references><reference file="a.dll" /></references>
<contentFiles><files include="**/*" buildAction="None" copyToOutput="true" /></contentFiles></metadata><files><file src="a\**" target="lib" exclude="b" /></files></package>`

func FuzzXML(f *testing.F) {
	seed(f, manifest, "\xFF\xFE<\x00a\x00/\x00>\x00", `<?xml version="1.0" encoding="windows-1252"?><a b='`+"\xE9'/>",
		`<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>`, "<p:a xmlns:p='u'><!-- c --><?pi x?><b/>\r\n</p:a>", "<a>\n<<<<<<< HEAD\n</a>")
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := xmlfile.Parse("a.xml", data)
		if !refused(t, err) && (root.Name == "" || !utf8.ValidString(root.Text()+root.InnerXML())) {
			t.Errorf("the root is %q, with the text %q", root.Name, root.Text())
		}
	})
}

func FuzzManifest(f *testing.F) {
	seed(f, manifest, "<package><metadata><id>A</id><version>1</version><dependencies><dependency id='B' /></dependencies></metadata></package>")
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := nuspec.Read("a.nuspec", data)
		refused(t, err)
		text, err := textfile.Decode("a.nuspec", data)
		if refused(t, err) {
			return
		}
		m, problems := nuspec.Parse("a.nuspec", text, version.Version{})
		if diag.Failure(problems) != nil {
			return
		}
		if _, err := xmlfile.Parse("written.nuspec", m.Encode(nuspec.SchemaOriginal)); err != nil {
			t.Errorf("what pack would write is not XML: %v", err)
		}
	})
}

func FuzzTokens(f *testing.F) {
	f.Add(`<a b="$x$">$x$ $$ $y$<!-- $x$ --><![CDATA[$X$]]></a>`, `1 < 2 & "3"`)
	f.Add(`<a>$x$</a>`, `<b>markup</b>`)
	f.Fuzz(func(t *testing.T, text, value string) {
		result, err := tokens.Replace(text, tokens.Options{Properties: map[string]string{"x": value}})
		if !strings.Contains(text, "$") && (err != nil || result.Text != text) {
			t.Errorf("text without tokens became %q, %v", result.Text, err)
		}
	})
}

func FuzzLockFile(f *testing.F) {
	seed(f, `{"version":2,"dependencies":{"net8.0":{"A":{"type":"Direct","requested":"[1.0.0, )","resolved":"1.0.0","contentHash":"x","dependencies":{"B":"1.0"}},
"p":{"type":"Project"}}, /* c */ "net8.0/win-x64":{},}} // d`, `{"version":1,"dependencies":{".NETFramework,Version=v4.8":null}}`)
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := lockfile.Read("packages.lock.json", data)
		if refused(t, err) {
			return
		}
		if _, err := lockfile.Read("again.json", file.Encode()); err != nil {
			t.Errorf("%s cannot be read back: %v", file.Encode(), err)
		}
	})
}

func FuzzRuntimeGraph(f *testing.F) {
	seed(f, `{"runtimes":{"a":{"#import":["b","a"],"P":{"Q":"1.0"}},"b":{"#import":["a"]}},"supports":{}}`)
	f.Fuzz(func(t *testing.T, data []byte) {
		graph, err := rid.Read("runtime.json", data)
		if refused(t, err) {
			return
		}
		graph = rid.Merge(graph, graph)
		graph.Added("a", "P")
		if all := graph.Fallbacks("a"); all[0] != "a" || len(slices.Compact(slices.Sorted(slices.Values(all)))) != len(all) {
			t.Errorf("the fallbacks are %q", all)
		}
	})
}

// The checksum is made right, or nothing would get past it.
func FuzzInputsRecord(f *testing.F) {
	path := filepath.Join(f.TempDir(), "record")
	disk := inputs.NewDisk(nil)
	reads := disk.Recorder()
	reads.Getenv("A")
	reads.Exists("absent")
	reads.Include(disk.Recorder())
	must(f, disk.Save(path, []inputs.Entry{{Name: "unit", Reads: reads, Result: []byte("note")}}))
	sound, err := os.ReadFile(path)
	must(f, err)
	f.Add(sound[:len(sound)-crc32.Size])
	f.Fuzz(func(t *testing.T, data []byte) {
		if bytes.ContainsAny(data, `/\`) {
			t.Skip("it could name a file of this machine")
		}
		must(t, os.WriteFile(path, binary.LittleEndian.AppendUint32(slices.Clone(data), crc32.ChecksumIEEE(data)), 0o666))
		if unit, whyNot := inputs.NewDisk(nil).Load(path).Fresh("unit"); whyNot == "" && unit.Reads == nil {
			t.Error("a unit is fresh, and has no reads")
		}
	})
}

func FuzzResponseFile(f *testing.F) {
	seed(f, "# c\n-p:A=1;B=\"x;y\" -property:C=%MSBuildThisFileDirectory%%X%\n", "@Directory.Build.rsp", `dotnet build "-p:A=\"b c\"" -p D=1 -- -p:E=2`)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		globalprops.Set{}.PutCommandLine(string(data))
		if bytes.Contains(data, []byte("@")) && bytes.ContainsAny(data, `/\`) {
			t.Skip("it could name a file of this machine")
		}
		must(t, os.WriteFile(filepath.Join(folder, "Directory.Build.rsp"), data, 0o666))
		set, err := globalprops.FromResponseFile(inputs.NewDisk(nil).Recorder(), folder)
		if _, nameless := set[""]; !refused(t, err) && nameless {
			t.Error("a property has no name")
		}
	})
}

func FuzzAssembly(f *testing.F) {
	for _, name := range []string{"Bare.dll", "Logging.dll"} {
		data, err := os.ReadFile(filepath.Join("..", "..", "testdata", "assemblies", name))
		must(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if info, err := assembly.Read(data); err == nil && info.PackageVersion().IsZero() {
			t.Errorf("%+v has no version", info)
		}
	})
}
