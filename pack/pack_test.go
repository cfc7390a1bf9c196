package pack_test

import (
	"archive/zip"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/pack"
)

func manifest(metadata, files string) string {
	return "<package><metadata><id>P</id><version>1.0</version><authors>a</authors><description>d</description>\n" +
		metadata + "</metadata>\n<files>" + files + "</files></package>"
}

// layOut writes files into a new folder. A name that ends with a slash is an empty folder.
func layOut(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil && strings.HasSuffix(name, "/") {
			err = os.MkdirAll(path, 0o777)
		} else if err == nil {
			err = os.WriteFile(path, []byte(content), 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func sampleTree(t *testing.T, nuspec string) string {
	files := map[string]string{"P.nuspec": nuspec, "empty.md": "", "void/net45/": ""}
	for name := range strings.FieldsSeq("a.txt LICENSE Bin/App.dll Bin/App.pdb Bin/de/App.txt d/a.txt d/.hidden d/obj/b.txt") {
		files[name] = name
	}
	return layOut(t, files)
}

// outcome gives the paths in each package, or the error.
func outcome(t *testing.T, options pack.Options) string {
	result, err := pack.Run(t.Context(), options)
	if err != nil {
		return err.Error()
	}
	var paths []string
	for _, p := range result.Packages {
		for _, entry := range p.Entries {
			paths = append(paths, entry.Path)
		}
		paths = append(paths, "|")
	}
	return strings.Join(paths[:len(paths)-1], " ")
}

func TestFileRules(t *testing.T) {
	for _, c := range []struct{ rules, want string }{
		{`<file src="Bin/**" target="x/y"/>`, "x/y/App.dll x/y/App.pdb x/y/de/App.txt"},
		{`<file src="bin/de/" target="/x/"/>`, "x/App.txt"},
		{`<file src="*/*/*.TXT"/>`, "App.txt b.txt"},
		{`<file src="./bin/app.DLL;a.txt" target="x"/>`, "x/App.dll x/a.txt"},
		{`<file src="a.txt" target="x/b.TXT"/><file src="a.txt" target="x.md"/>`, "x.md/a.txt x/b.TXT"},
		{`<file src="LICENSE" target="legal"/><file src="LICENSE" target="x/"/><file src="LICENSE" target="."/>`, "LICENSE legal x/LICENSE"},
		{`<file src="a.txt" target="../../x"/>`, "x/a.txt"},
		{`<file src="a.txt"/><file src="*.txt"/>`, "a.txt"},
		{`<file src="d/**" exclude="**/obj/**"/>`, "a.txt"},
		{`<file src="d/**" exclude="*.txt;d/obj/*"/>`, "a.txt"},
		{`<file src="void/**" target="lib"/><file src="void/**" target="other"/>`, "lib/net45/_._"},
	} {
		for _, slash := range []string{"/", `\`} {
			rules := strings.ReplaceAll(strings.ReplaceAll(c.rules, "/", slash), `"\>`, `"/>`)
			if got := outcome(t, pack.Options{Dir: sampleTree(t, manifest("", rules))}); got != c.want {
				t.Errorf("%s: got %s, want %s", rules, got, c.want)
			}
		}
	}
}

func TestSymbols(t *testing.T) {
	dir := sampleTree(t, manifest("", `<file src="Bin/App.*" target="lib/net45"/><file src="a.txt" target="src"/><file src="a.txt" target="content"/>`))
	for format, want := range map[pack.SymbolFormat]string{
		pack.LegacySymbols: "content/a.txt lib/net45/App.dll | lib/net45/App.dll lib/net45/App.pdb src/a.txt",
		pack.Snupkg:        "content/a.txt lib/net45/App.dll | lib/net45/App.pdb",
		"zip":              "nugettask : error : 'zip' is not a kind of symbol package; use symbols.nupkg or snupkg",
	} {
		if got := outcome(t, pack.Options{Dir: dir, Symbols: format}); got != want {
			t.Errorf("%s: got %s", format, got)
		}
	}
}

func TestFailuresLeaveNothing(t *testing.T) {
	const text = `<file src="a.txt"/>`
	for _, c := range []struct {
		metadata, rules string
		options         pack.Options
		want            string
	}{
		{"", "", pack.Options{}, "NU5017"},
		{"", `<file src="d"/>`, pack.Options{}, "P.nuspec(3,8): error NU5019: 'd' is a folder"},
		{"", `<file src="gone/*"/>`, pack.Options{}, "NU5019"},
		{"", `<file src="a.txt;d/a.txt"/>`, pack.Options{}, "NU5050"},
		{"", `<file src="Bin/App.dll" target="lib/net8.0-windows"/>`, pack.Options{}, "NU1012"},
		{"", `<file src="Bin/App.pdb"/>`, pack.Options{Symbols: pack.Snupkg}, "NU5004"},
		{`<references><reference file="a"/></references>`, text, pack.Options{}, "NU5018"},
		{`<license type="file">A.txt</license>`, text, pack.Options{}, "NU5030: <license> names 'A.txt', which is not in the package; the package has 'a.txt'"},
		{`<license type="file">a.rtf</license>`, text, pack.Options{}, "NU5031"},
		{"<readme>a.txt</readme>", text, pack.Options{}, "NU5038"},
		{"<readme>empty.md</readme>", `<file src="empty.md"/>`, pack.Options{}, "NU5040"},
		{"<icon>a.gif</icon>", text, pack.Options{}, "NU5045"},
		{"<icon>a.png</icon>", text, pack.Options{}, "NU5046"},
		{"", text, pack.Options{Version: "1.x"}, "NU5010"},
		{"", text, pack.Options{Suffix: "a b"}, "suffix"},
		{"", text, pack.Options{Install: true}, "NU5001"},
		{"", text, pack.Options{Input: "Q.nuspec"}, "NU5008"},
		{"", text, pack.Options{Input: "d"}, "NU5002"},
		{"", text, pack.Options{Env: []string{"SOURCE_DATE_EPOCH=soon"}}, "seconds since 1970"},
		{"", `<file src="Bin/App.dll"/>`, pack.Options{Properties: map[string]string{"warningsAsErrors": "nu5100"}}, "error NU5100"},
		{"<title>$t$</title>", `<file src="$dir$/x"/>`, pack.Options{Properties: map[string]string{"t": "1\n2\n3"}}, "(3,8): error NU5019"},
		{"", `<file src="Bin/$name$.dll"/>`, pack.Options{}, "$name$ has no value"},
		{"<readme>empty.md</readme>", `<file src="*$x$.txt"/>`, pack.Options{}, "$x$ has no value"},
	} {
		c.options.Dir = sampleTree(t, manifest(c.metadata, c.rules))
		before, _ := os.ReadDir(c.options.Dir)
		if got := outcome(t, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%s%s: got %s, want %s", c.metadata, c.rules, got, c.want)
		}
		if after, _ := os.ReadDir(c.options.Dir); len(after) != len(before) {
			t.Errorf("%s: left %v", c.want, after)
		}
	}
}

func TestDates(t *testing.T) {
	dir := sampleTree(t, manifest("", `<file src="a.txt"/>`))
	saved := time.Date(2020, 5, 6, 7, 8, 10, 0, time.UTC)
	for _, name := range []string{"a.txt", "P.nuspec"} {
		if err := os.Chtimes(filepath.Join(dir, name), saved, saved); err != nil {
			t.Fatal(err)
		}
	}
	epoch := []string{"SOURCE_DATE_EPOCH=1000000000"}
	for _, c := range []struct {
		options pack.Options
		want    string
	}{
		{pack.Options{}, "2020-05-06 07:08:10"},
		{pack.Options{Env: epoch}, "2001-09-09 01:46:40"},
		{pack.Options{Env: epoch, Timestamp: "false"}, "2020-05-06 07:08:10"},
		{pack.Options{Env: epoch, Timestamp: "2024-01-01 02:00:00+02:00"}, "2024-01-01 00:00:00"},
		{pack.Options{Timestamp: "0"}, "1980-01-01 00:00:00"},
	} {
		c.options.Dir = dir
		result, err := pack.Run(t.Context(), c.options)
		if err != nil {
			t.Fatal(err)
		}
		archive, err := zip.OpenReader(result.Packages[0].Path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.File {
			if got := file.Modified.Format(time.DateTime); got != c.want {
				t.Errorf("%s has %s, want %s", file.Name, got, c.want)
			}
		}
		archive.Close()
	}
}

func TestAnInterruptedPackKeepsTheOldPackage(t *testing.T) {
	dir := layOut(t, map[string]string{
		"P.nuspec": manifest("", `<file src="big"/>`), "big": strings.Repeat("x", 40<<20), "out/P.1.0.0.nupkg": "old",
	})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := pack.Run(ctx, pack.Options{Dir: dir, OutputDir: "out", Progress: func(string, int64, int64) { cancel() }})
	left, _ := os.ReadDir(filepath.Join(dir, "out"))
	old, _ := os.ReadFile(filepath.Join(dir, "out", "P.1.0.0.nupkg"))
	if !errors.Is(err, context.Canceled) || len(left) != 1 || string(old) != "old" {
		t.Errorf("got %v, and left %v", err, left)
	}
}

func TestAnEmptyTokenCannotRootASource(t *testing.T) {
	// After the token comes the test's own folder, so that even a pack that goes on reads nothing else.
	outside := layOut(t, map[string]string{"secret.txt": ""})
	outside = filepath.ToSlash(outside[len(filepath.VolumeName(outside)):])
	for _, c := range []struct {
		rules      string
		properties map[string]string
		want       string
	}{
		{`<file src="$root$DIR/*"/>`, nil, "because $root$ has no value"},
		{`<file src="$root$DIR/*"/>`, map[string]string{"root": ""}, "because $root$ has no value"},
		{`<file src="$root$` + strings.ReplaceAll(outside, "/", `\`) + `\*"/>`, nil, "because $root$ has no value"},
		{`<file src="$first$;a.txt; $root$DIR/*"/>`, nil, "because $root$ has no value"},
		{`<file src="$root$$more$DIR/*"/>`, nil, "because $more$ has no value"},
		{"<file src='DIR/*'/>\n<file $attributes$\nsrc='$root$DIR/*'/>", nil, "P.nuspec(4,1): error NU5019: src would be"},
		{`<file src="DIR/$name$*" target="$target$"/>`, nil, "secret.txt"},
		{`<file src="$root$/*"/>`, map[string]string{"root": outside}, "secret.txt"},
		{`<file src="$prefix$a.txt"/><file src="DIR/*"/>`, nil, "a.txt secret.txt"},
	} {
		dir := sampleTree(t, manifest("", strings.ReplaceAll(c.rules, "DIR", outside)))
		got := outcome(t, pack.Options{Dir: dir, Properties: c.properties, DryRun: true})
		if strings.Contains(got, "top of the disk") && strings.Contains(got, c.want) && !strings.HasSuffix(c.want, ".txt") {
			continue
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.rules, got, c.want)
		}
	}
}

func TestAFileAndAFolderCannotShareAName(t *testing.T) {
	for _, c := range []struct{ file, folder, want string }{
		{"bin", "bin", "a.txt would be bin/a.txt, in a folder of that name"},
		{"BIN", "bin/x/y", "LICENSE would be the file BIN in"},
		{"tools/x", "Tools/X/y", "a.txt would be Tools/X/y/a.txt"},
		{"_rels", "x", "for its own _rels/.rels"},
		{"Package/services", "x", "for its own package/services/metadata/core-properties/"},
		{"x", "p.NUSPEC", "own file P.nuspec"},
		{"x", "[Content_Types].xml/y", "own file [Content_Types].xml"},
		{"x", "p.1.0.0.nupkg", "own file P.1.0.0.nupkg"},
		{"src", "src", "a.txt would be src/a.txt"}, // in the symbol package alone
	} {
		dir := sampleTree(t, manifest("", `<file src="LICENSE" target="`+c.file+`"/><file src="a.txt" target="`+c.folder+`/"/><file src="Bin/App.*" target="bin-x"/>`))
		if got := outcome(t, pack.Options{Dir: dir, Symbols: pack.LegacySymbols}); !strings.Contains(got, c.want) {
			t.Errorf("%s and %s/: got %s, want %s", c.file, c.folder, got, c.want)
		}
		if written, _ := filepath.Glob(filepath.Join(dir, "*.nupkg")); written != nil {
			t.Errorf("%s and %s/: wrote %s", c.file, c.folder, written)
		}
	}
	dir := sampleTree(t, manifest("", `<file src="LICENSE" target="bin"/><file src="a.txt" target="binary"/><file src="a.txt" target="package/bin"/>`))
	if got, want := outcome(t, pack.Options{Dir: dir}), "bin binary/a.txt package/bin/a.txt"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDirThroughALink(t *testing.T) {
	dir, err := filepath.EvalSymlinks(sampleTree(t, manifest("", `<file src="a.txt"/>`)))
	link := filepath.Join(t.TempDir(), "link")
	if err != nil || runtime.GOOS == "windows" || os.Symlink(filepath.Join(dir, "d"), link) != nil {
		t.Skip("links are not resolved here")
	}
	result, err := pack.Run(t.Context(), pack.Options{Dir: link, Input: "../P.nuspec"})
	if want := filepath.Join(dir, "d", "P.1.0.0.nupkg"); err != nil || result.Packages[0].Path != want {
		t.Errorf("got %v, %v, want %s", result.Packages, err, want)
	}
}
