//go:build linux

package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// memoryCap is in KiB. It caps what is mapped for writing: Go reserves more address space than this before it starts.
var memoryCap = "ulimit -d 524288 && ulimit -t 30"

const usesLib = `<ItemGroup><PackageReference Include="Lib" Version="1.0.0" /></ItemGroup>`

// doubled makes the property P of 2^times copies of text.
func doubled(text string, times int) string {
	return "<PropertyGroup><P>" + text + "</P>" + strings.Repeat("<P>$(P)$(P)</P>", times) + "</PropertyGroup>"
}

// items are worked out only if something needs them.
func items(lines string) string {
	return "<ItemGroup>" + lines + `<PackageReference Include="Lib" Version="1.0.0" Condition="'@(I->Count())' == '-1'" /></ItemGroup>`
}

func regex(call string) string {
	return property("$([System.Text.RegularExpressions.Regex]::" + call + ")")
}

// forkingLinks gives the folder "forks" 2^30 paths, and no cycle.
func forkingLinks(w *world) {
	w.write("A/forks/30/file.txt", "")
	for i := range 30 {
		w.write(fmt.Sprint("A/forks/", i, "/file.txt"), "")
		for _, name := range []string{"a", "b"} {
			w.must(os.Symlink(fmt.Sprint("../", i+1), w.path(fmt.Sprint("A/forks/", i, "/", name))))
		}
	}
}

func cyclicLinks(w *world) {
	w.write("A/loop/file.txt", "")
	w.must(os.Symlink(".", w.path("A/loop/a")))
	w.must(os.Symlink(".", w.path("A/loop/b")))
}

func replying(index, list func(base string) string) func(*world) {
	return func(w *world) {
		server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
			if base := "http://" + r.Host; r.URL.Path == "/index.json" {
				fmt.Fprint(out, index(base))
			} else if strings.HasSuffix(r.URL.Path, ".json") {
				fmt.Fprint(out, list(base))
			} else {
				http.NotFound(out, r)
			}
		}))
		w.Cleanup(server.Close)
		w.useSource(server.URL + "/index.json")
	}
}

func offering(resource string) func(string) string {
	return func(base string) string {
		return `{"version":"3.0.0","resources":[{"@id":"` + base + `/r/","@type":"` + resource + `"}]}`
	}
}

func repeated(start, middle string, times int, end string) func(string) string {
	return func(string) string { return start + strings.Repeat(middle, times) + end }
}

func file(name, start, middle string, times int, end string) func(*world) {
	return func(w *world) { w.write(name, start+strings.Repeat(middle, times)+end) }
}

func packageWith(name, start, middle string, times int, end string) func(*world) {
	return func(w *world) {
		entries := []feedtest.Entry{{Name: name, Content: start + strings.Repeat(middle, times) + end}}
		if name != "Lib.nuspec" {
			entries = append(entries, feedtest.Entry{Name: "Lib.nuspec", Content: feedtest.Package{ID: "Lib", Version: "1.0.0"}.Manifest()})
		}
		w.write("feed/Lib.1.0.0.nupkg", string(feedtest.Zip(entries...)))
	}
}

// A case without want must succeed. The heavy ones run only in the long form.
var limitCases = []struct {
	name, body, want string
	prepare          func(*world)
	heavy            bool
}{
	{name: "doubled value", body: doubled("x", 40), want: "limit of 4 MiB"},
	{name: "many large values", body: doubled("x", 21) + "<PropertyGroup>" + each("<Q#>$(P)#</Q#>", 1, 1000) + "</PropertyGroup>", want: "limit of 96 MiB"},
	{name: "squared by Replace", body: doubled("x", 18) + property("$(P.Replace('x', $(P)))"), want: "limit of 4 MiB"},
	{name: "squared by Join", body: doubled("x", 17) + property("$([System.String]::Join($(P), $(P.ToCharArray())))"), want: "limit of 4 MiB"},
	{name: "squared by Format", body: doubled("{0}", 18) + property("$([System.String]::Format($(P), $(P)))"), want: "limit of 4 MiB"},
	{name: "squared by padding", body: doubled("x", 18) + property("$(Q.PadLeft(1000000, $(P)))"), want: "limit of 4 MiB"},
	{name: "squared by a pattern", body: doubled("x", 18) + regex("Replace($(P), 'x', '$_')"), want: "limit of 4 MiB"},
	{name: "backtracking", body: doubled("x", 6) + regex("IsMatch($(P), '^(x+)+y')"), want: "longer than the limit of 2s", heavy: true},
	{name: "backtracking in each match", body: doubled("xxxxxxxxxxxxxxxxxx-", 14) + regex("Replace($(P), '(x+)+y|-', '')"), want: "limit of 2s", heavy: true},
	{name: "endless loop in a pattern", body: regex("IsMatch('y', '((a?){2000000000}){2000000000}y')"), want: "limit", heavy: true},
	{name: "doubled list", body: items(`<I Include="a" M="1" />` + strings.Repeat(`<I Include="@(I)" />`, 40)), want: "limit of 96 MiB", heavy: true},
	{name: "list repeated in one line", body: doubled("@(J);", 14) + items(`<J Include="`+each("#;", 1, 9999)+`" /><I Include="$(P)" />`), want: "limit of 96 MiB"},
	{name: "squared by a separator", body: doubled("x", 20) + items(`<J Include="`+each("#;", 1, 9999)+`" /><I Include="@(J, '$(P)')" />`), want: "limit of 4 MiB"},
	{name: "squared by a transform", body: doubled("%(Identity)", 16) + items(`<J Include="$(P)" /><I Include="@(J->'$(P)')" />`), want: "limit of 4 MiB"},
	{name: "squared by a definition", want: "limit of 4 MiB", body: doubled("%(Identity)", 16) + `<ItemDefinitionGroup><J><M>$(P)</M></J></ItemDefinitionGroup>` +
		items(`<J Include="$(P)" /><I Include="@(J->'%(M)')" />`)},
	{name: "squared by MatchOnMetadata", want: "limit of 4 MiB", body: doubled("M;", 17) +
		items(`<J Include="a" M="$(P)" /><I Include="@(J)" /><I Remove="@(J)" MatchOnMetadata="$(P)" />`)},
	{name: "unclosed brackets", body: property(strings.Repeat("$(@(%(", 80_000))},
	{name: "many references", body: property(strings.Repeat("$(A)", 300_000)), want: "limit of 250000"},
	{name: "deep condition", body: `<PropertyGroup Condition="` + strings.Repeat("(", 100_000) + `" />`, want: "A.csproj(1,"},
	{name: "deep XML", body: strings.Repeat("<a>", 100_000), want: "256"},
	{name: "deep imports", body: `<Import Project="0.props" />`, want: "128 inside one another", prepare: func(w *world) {
		for i := range 200 {
			w.write(fmt.Sprint("A/", i, ".props"), fmt.Sprintf(`<Project><Import Project="%d.props" /></Project>`, i+1))
		}
	}},
	{name: "imports through links", body: `<Import Project="loop/a.props" />`, want: "limit of 4096 imports", heavy: true, prepare: func(w *world) {
		cyclicLinks(w)
		w.write("A/loop/a.props", `<Project><Import Project="a/a.props" /><Import Project="b/a.props" /></Project>`)
	}},
	{name: "link cycle", body: `<ItemGroup><I Include="loop/**" /><PackageReference Include="Lib" Condition="'@(I->Count())' != '1'" /></ItemGroup>`, prepare: cyclicLinks},
	{name: "forking links", body: items(`<I Include="forks/0/**" />`), want: "limit of 10000 links", prepare: forkingLinks, heavy: true},
	{name: "many double stars", body: items(`<I Include="` + strings.Repeat("**/", 30) + `x" />`), prepare: file("A/"+strings.Repeat("d/", 30)+"x", "", "", 0, "")},
	{name: "response files that fork", want: "limit of 64", prepare: func(w *world) {
		w.write("A/Directory.Build.rsp", "@0.rsp")
		for i := range 15 {
			w.write(fmt.Sprint("A/", i, ".rsp"), strings.Repeat(fmt.Sprint("@", i+1, ".rsp\n"), 20))
		}
		w.write("A/15.rsp", "")
	}},
	{name: "endless file", want: "limit of 64 MiB", heavy: true, prepare: func(w *world) {
		w.remove("A/A.csproj")
		w.must(os.Symlink("/dev/zero", w.path("A/A.csproj")))
	}},
	{name: "large XML", want: "32 MiB", prepare: file("nuget.config", "<configuration>", " ", 33<<20, "</configuration>"), heavy: true},
	{name: "many elements", want: "limit", prepare: file("A/A.csproj", "<Project><PropertyGroup>", "<a/>", 7<<20, "</PropertyGroup></Project>"), heavy: true},
	{name: "most elements", want: "A.csproj", prepare: file("A/A.csproj", `<Project Sdk="Microsoft.NET.Sdk"><ItemGroup>`, `<a Include="b"/>`, 520_000, "</ItemGroup></Project>"), heavy: true},
	{name: "large manifest", body: usesLib, want: "limit of 32 MiB", prepare: packageWith("Lib.nuspec", "<package>", " ", 40<<20, "</package>"), heavy: true},
	{name: "large runtime.json", body: usesLib + "<PropertyGroup><RuntimeIdentifier>linux-x64</RuntimeIdentifier></PropertyGroup>", want: "limit", heavy: true,
		prepare: packageWith("runtime.json", `{"runtimes":{`, `"a":{},`, 8<<20, `"b":{}}}`)},
	{name: "large reply", body: usesLib, want: "limit of 64 MiB", prepare: replying(repeated("{", " ", 65<<20, "}"), nil), heavy: true},
	{name: "many resources", body: usesLib, want: "limit", prepare: replying(repeated(`{"version":"3.0.0","resources":[`, "{},", 20<<20, "{}]}"), nil), heavy: true},
	{name: "many versions", body: usesLib, want: "limit", heavy: true,
		prepare: replying(offering("PackageBaseAddress/3.0.0"), repeated(`{"versions":[`, `"2",`, 990_000, `"2"]}`))},
	{name: "many pages", body: usesLib, want: "limit", heavy: true,
		prepare: replying(offering("RegistrationsBaseUrl"), repeated(`{"items":[`, `{},`, 490_000, `{}]}`))},
}

func TestLimitsHoldUnderAMemoryCap(t *testing.T) {
	for _, c := range limitCases {
		t.Run(c.name, func(t *testing.T) {
			if c.heavy && !isLong {
				t.Skip("only the long form runs it")
			}
			t.Parallel()
			w := newWorld(t)
			if w.write("A/A.csproj", project(c.body)); c.prepare != nil {
				c.prepare(w)
			}
			command := w.command(memoryCap, "restore", "A/A.csproj")
			if c.want != "" {
				w.fail(c.want, command)
			} else if out, err := command.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%.600s", err, out)
			}
			t.Logf("%v of processor time", command.ProcessState.UserTime()+command.ProcessState.SystemTime())
		})
	}
}

func TestPackEndsOnLinks(t *testing.T) {
	w := newWorld(t)
	w.write("A/A.nuspec", feedtest.Package{ID: "A", Version: "1.0.0"}.Manifest())
	cyclicLinks(w)
	if w.succeed("pack", "A/A.nuspec"); isLong {
		forkingLinks(w)
		w.fail("limit of 10000 links", w.command(memoryCap, "pack", "A/A.nuspec"))
	}
}

func TestEntitiesAreNeverExpanded(t *testing.T) {
	w := newWorld(t)
	w.write("outside.txt", "Smuggled")
	for _, declaration := range []string{`<!ENTITY e "Smuggled">`, `<!ENTITY e SYSTEM "` + w.path("outside.txt") + `">`} {
		for name, root := range map[string]string{
			"A.csproj":        project(`<ItemGroup><PackageReference Include="&e;" Version="1" /></ItemGroup>`),
			"packages.config": `<packages><package id="&e;" version="1" /></packages>`,
			"A.slnx":          `<Solution><Project Path="&e;" /></Solution>`,
			"A.nuspec":        strings.Replace(feedtest.Package{ID: "A", Version: "1.0.0"}.Manifest(), "<id>A", "<id>&e;", 1),
		} {
			w.write(name, "<!DOCTYPE a ["+declaration+"]>"+root)
			args := []string{"restore", name, "--packages-directory", "packages"}
			if name == "A.nuspec" {
				args = []string{"pack", name}
			}
			if out, err := w.command("", args...).CombinedOutput(); err == nil || !strings.Contains(string(out), name+"(1,") || strings.Contains(string(out), "Smuggled") {
				t.Errorf("%s: %v\n%s", name, err, out)
			}
			w.remove(name)
		}
	}
}
