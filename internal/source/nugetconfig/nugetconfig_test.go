package nugetconfig

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const userFile = "home/.nuget/NuGet/NuGet.Config"

// tree is a folder with a home and a machine-wide folder of its own.
type tree struct {
	root string
	env  environ.Env
}

// newTree takes the content of <configuration> by path. ROOT stands for the folder in variables.
func newTree(t *testing.T, files map[string]string, variables ...string) tree {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte("<configuration>"+content+"</configuration>"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	env := environ.Env{"HOME=ROOT/home", "USERPROFILE=ROOT/home", "APPDATA=ROOT/home/.nuget", "NUGET_COMMON_APPLICATION_DATA=ROOT/etc", "PROGRAMFILES=ROOT/etc"}
	env = append(env, variables...)
	for i := range env {
		env[i] = strings.ReplaceAll(env[i], "ROOT", root)
	}
	return tree{root, env}
}

func (tr tree) load(folder string) (*Settings, error) {
	return NewLoader(tr.env).Load(inputs.NewDisk(tr.env).Recorder(), filepath.Join(tr.root, folder))
}

func (tr tree) mustLoad(t *testing.T, folder string) *Settings {
	t.Helper()
	s, err := tr.load(folder)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (tr tree) want(t *testing.T, got any, want string) {
	t.Helper()
	if text := filepath.ToSlash(strings.ReplaceAll(fmt.Sprint(got), tr.root, "")); text != want {
		t.Errorf("got  %s\nwant %s", text, want)
	}
}

func sources(pairs ...string) string {
	var out string
	for _, pair := range pairs {
		if key, value, ok := strings.Cut(pair, "="); ok {
			pair = fmt.Sprintf(`<add key="%s" value="%s" />`, key, value)
		}
		out += strings.Replace(pair, "clear", "<clear />", 1)
	}
	return "<packageSources>" + out + "</packageSources>"
}

func TestChain(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("the machine-wide folder cannot be moved")
	}
	tr := newTree(t, map[string]string{
		"repo/src/NuGet.Config":             sources("near=a", "shared=b/"),
		"repo/NuGet.Config":                 sources("shared=lost", "repo=../c", "off=x") + `<disabledPackageSources><add key="off" value="false" /></disabledPackageSources>`,
		"cleared/NuGet.Config":              sources("before=x", "clear", "own=%FEED%"),
		userFile:                            sources("user=https://user.test/v2"),
		"home/.nuget/NuGet/config/b.config": sources("b=https://b.test"),
		"home/.nuget/NuGet/config/a.Config": "",
		"home/.nuget/NuGet/config/a.txt":    sources("no=x"),
		"etc/NuGet/Config/m.config":         sources("machine=https://machine.test"),
		"etc/NuGet/NuGetDefaults.config":    sources("default=https://default.test"),
	}, "FEED=ROOT/set")
	s := tr.mustLoad(t, "repo/src/absent")
	tr.want(t, s.Files, "[/repo/src/NuGet.Config /repo/NuGet.Config /"+userFile+
		" /home/.nuget/NuGet/config/a.Config /home/.nuget/NuGet/config/b.config /etc/NuGet/Config/m.config]")
	tr.want(t, s.Sources, "[/repo/src/a /repo/src/b/ /c https://user.test/v2 https://b.test https://default.test https://machine.test]")
	tr.want(t, s.PackagesFolder, "/home/.nuget/packages/")
	tr.want(t, tr.mustLoad(t, "cleared").Sources, "[/set https://default.test]")

	only, err := NewLoader(tr.env).LoadFile(inputs.NewDisk(tr.env).Recorder(), filepath.Join(tr.root, "repo/src/NuGet.Config"))
	tr.want(t, fmt.Sprint(only.Files, err), "[/repo/src/NuGet.Config] <nil>")
}

func TestAbsentUserFileCountsAsTheDefault(t *testing.T) {
	tr := newTree(t, nil)
	s := tr.mustLoad(t, "")
	tr.want(t, fmt.Sprint(s.Files[0], s.Sources[:1]), "/"+userFile+"[https://api.nuget.org/v3/index.json]")
	if _, err := os.Stat(s.Files[0]); err == nil {
		t.Error("the file was created")
	}
}

func TestEqualChainsShareSettings(t *testing.T) {
	tr := newTree(t, map[string]string{"NuGet.Config": sources("a=a")})
	loader, r := NewLoader(tr.env), inputs.NewDisk(tr.env).Recorder()
	a, _ := loader.Load(r, filepath.Join(tr.root, "a"))
	if b, _ := loader.Load(r, filepath.Join(tr.root, "b")); a == nil || a != b {
		t.Errorf("got %p and %p", a, b)
	}
}

func TestFolders(t *testing.T) {
	files := map[string]string{
		"a/NuGet.Config": `<config><add key="GlobalPackagesFolder" value="../g" /></config><fallbackPackageFolders><add key="n" value="near" /></fallbackPackageFolders>`,
		"NuGet.Config":   `<config><add key="repositoryPath" value="lib\p" /></config><fallbackPackageFolders><add key="f" value="far" /></fallbackPackageFolders>`,
	}
	tr := newTree(t, files)
	s := tr.mustLoad(t, "a")
	tr.want(t, []any{s.PackagesFolder, s.RepositoryPath, s.FallbackFolders}, "[/g /lib/p [/a/near /far]]")
	tr = newTree(t, files, "NUGET_PACKAGES=ROOT/x/../v", "NUGET_FALLBACK_PACKAGES=ROOT/1;;ROOT/2")
	s = tr.mustLoad(t, "a")
	tr.want(t, []any{s.PackagesFolder, s.FallbackFolders}, "[/v [/1 /2]]")
	tr = newTree(t, files, "NUGET_PACKAGES=relative")
	_, err := tr.load("")
	tr.want(t, err, `nugettask : error : NUGET_PACKAGES must hold an absolute path, not "relative".`)
}

func TestSourceAttributes(t *testing.T) {
	tr := newTree(t, map[string]string{"NuGet.Config": `<packageSources><clear />
		<add key="a" value="http://old.test" /><add key="A" value="http://a.test" protocolVersion="3" allowInsecureConnections="True" />
		<ADD Key="b" Value="HTTP://b.test" disableTLSCertificateValidation="true" /></packageSources>
		<auditSources><add key="c" value="https://c.test" /></auditSources>`})
	s := tr.mustLoad(t, "")
	a, b := s.Sources[0], s.Sources[1]
	tr.want(t, []any{s.Sources, s.AuditSources, a.ProtocolVersion, a.CheckSecure() == nil, b.CheckSecure().Code, b.SkipTLSValidation},
		"[[http://a.test HTTP://b.test] [https://c.test] 3 true NU1302 true]")
	tr.want(t, []any{s.Source("http://A.test").Name, s.SourceFromFlag("B", "").Name, s.SourceFromFlag("x/../y", tr.root)}, "[A b /y]")
}

func TestMistakes(t *testing.T) {
	for content, want := range map[string]string{
		`<config><add key="a" /></config>`: "(1,24): error : <add> needs a key and a value.",
		`<packageSourceCredentials><a_x0020_b><add key="Username" value="u" /></a_x0020_b></packageSourceCredentials>`:                             `"a b" need one Username`,
		`<packageSourceMapping><packageSource key="a" /></packageSourceMapping>`:                                                                   "at least one <package",
		`<packageSourceMapping>` + strings.Repeat(`<packageSource key="a"><package pattern="*" /></packageSource>`, 2) + `</packageSourceMapping>`: "mapped twice",
		`<config>`: "NuGet.Config(1,",
	} {
		for _, path := range []string{"NuGet.Config", userFile} {
			if _, err := newTree(t, map[string]string{path: content}).load("a"); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", content, err, want)
			}
		}
	}
}

func TestMapping(t *testing.T) {
	tr := newTree(t, map[string]string{"NuGet.Config": `<packageSourceMapping>
		<packageSource key="all"><package pattern="*" /></packageSource>
		<packageSource key="own"><package pattern="Contoso.*" /><package pattern="Exact" /></packageSource>
		<packageSource key="too"><package pattern=" contoso.* " /><package pattern="Contoso.Deep*" /></packageSource>
	</packageSourceMapping>`})
	mapping := tr.mustLoad(t, "").Mapping
	for id, want := range map[string]string{
		"Other": "[all]", "Contoso": "[all]", "CONTOSO.A": "[own too]", "Contoso.Deep": "[too]", "Contoso.Deeper": "[too]",
		"exact": "[own]", "Exact.More": "[all]",
	} {
		tr.want(t, mapping.Names(id), want)
	}
	tr.want(t, []bool{mapping.Allows("Exact", &Source{Name: "OWN"}), mapping.Allows("Exact", &Source{Name: "all"}), (*Mapping)(nil).Allows("A", nil)},
		"[true false true]")
}

func reveal(c *Credentials) string {
	if c == nil {
		return "none"
	}
	user, _ := c.Username.Reveal()
	password, err := c.Password.Reveal()
	return fmt.Sprint(user, "|", password, "|", c.Types, err)
}

func TestHostsOfFileURLs(t *testing.T) {
	for url, want := range map[string]string{"file:///a/feed": "/a/feed", "file://localhost/a/feed": "/a/feed", "file://localhost2/a/feed": "//localhost2/a/feed"} {
		if got := (Location{url}).Folder(); got != filepath.Clean(want) {
			t.Errorf("%s is the folder %s, want %s", url, got, want)
		}
	}
}

func TestCredentials(t *testing.T) {
	entry := func(name, key, value string) string {
		return fmt.Sprintf(`<%[1]s><add key="Username" value="u" /><add key="%s" value="%s" /></%[1]s>`, name, key, value)
	}
	tr := newTree(t, map[string]string{
		"NuGet.Config": sources("clear", "my feed=https://a.test", "b=https://b.test", "c=https://c.test", "d=https://d.test"),
		userFile: "<packageSourceCredentials>" + entry("my_x0020_feed", "ClearTextPassword", "%TOKEN%") +
			entry("b", "ClearTextPassword", "lost") + entry("c", "Password", "AQID") + "</packageSourceCredentials>",
	}, "TOKEN=hunter2", "NuGetPackageSourceCredentials_b=username=x;y; password=p;q;ValidAuthenticationTypes=Basic, ntlm")
	s := tr.mustLoad(t, "")
	tr.want(t, reveal(s.Sources[0].Credentials), "u|hunter2|[] <nil>")
	tr.want(t, reveal(s.Sources[1].Credentials), "x;y|p;q|[basic ntlm] <nil>")
	tr.want(t, reveal(s.Sources[3].Credentials), "none")
	if got := reveal(s.Sources[2].Credentials); !strings.Contains(got, "NuGet.Config(1,") || !strings.Contains(got, "ClearTextPassword") {
		t.Errorf("an encrypted password gives %s", got)
	}
}

func TestSecretsDoNotPrint(t *testing.T) {
	for raw, want := range map[string]string{
		"https://me:hunter2@a.test/v3?key=hunter2": "https://***@a.test/v3?***",
		"https://me:hun@ter2@a.test":               "https://***@a.test",
		"https://me:hunter2/x@a.test/v3":           "https://***@a.test/v3",
		"https://a.test/feed@Local/index.json":     "https://a.test/feed@Local/index.json",
	} {
		source := Source{Location: NewLocation(raw), Credentials: &Credentials{Password: NewSecret("hunter2")}}
		asJSON, _ := json.Marshal(source)
		all := fmt.Sprintf("%v %+[1]v %#[1]v %+v %#[2]v %s", source, source.Credentials, asJSON)
		if source.String() != want || strings.Contains(all, "ter2") {
			t.Errorf("got %s, want %s, in %s", source.String(), want, all)
		}
	}
}

func TestProxy(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the cases tell variables apart by letter case")
	}
	setting := `<config><add key="http_proxy" value="http://setting" /><add key="no_proxy" value=".*\.corp\.test" /></config>`
	for _, c := range []struct{ file, variables, target, want string }{
		{"", "", "https://a.test", "<nil>"},
		{"NuGet.Config", "", "https://a.test", "<nil>"},
		{userFile, "http_proxy=http://variable", "https://a.test", "http://setting"},
		{userFile, "", "https://x.corp.test", "<nil>"},
		{"", "http_proxy=http://both https_proxy=http://secure", "https://a.test", "http://both"},
		{"", "HTTP_PROXY=http://plain HTTPS_PROXY=secure:8080", "https://a.test", "http://secure:8080"},
		{"", "HTTP_PROXY=http://plain", "https://a.test", "<nil>"},
		{"", "ALL_PROXY=socks5://all NO_PROXY=b.test,.a.test", "https://x.a.test", "<nil>"},
		{"", `ALL_PROXY=socks5://all NO_PROXY=//\S+\.A\.test`, "https://x.a.test", "<nil>"},
		{"", "ALL_PROXY=socks5://all NO_PROXY=.A.Test", "https://x.a.test", "<nil>"},
		{"", "ALL_PROXY=socks5://all NO_PROXY=a.test", "https://xa.test", "socks5://all"},
	} {
		files := map[string]string{}
		if c.file != "" {
			files[c.file] = setting
		}
		tr := newTree(t, files, strings.Fields(c.variables)...)
		target, _ := url.Parse(c.target)
		proxy, err := tr.mustLoad(t, "").Source(c.target).Proxy.For(target)
		tr.want(t, fmt.Sprint(proxy, err), c.want+" <nil>")
	}
}

func FuzzSettings(f *testing.F) {
	f.Add("<configuration>"+sources("clear", "a=%X%/../b")+"</configuration>", "Username=a;Password=b")
	f.Add(`<configuration><packageSourceCredentials><a_x00 /></packageSourceCredentials></configuration>`, "%%")
	f.Fuzz(func(t *testing.T, content, variable string) {
		parsed, err := parseFile("/NuGet.Config", []byte(content))
		if err != nil {
			return
		}
		env := environ.Env{"HOME=/home", "X=" + variable, "NuGetPackageSourceCredentials_a=" + variable}
		s, err := newSettings(inputs.NewDisk(env).Recorder(), env, nil, merge([]*file{parsed, parsed}), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, source := range s.Sources {
			if found := s.Source(source.Location.Raw()); found.String() != source.String() {
				t.Errorf("%s is found as %s", source, found)
			}
		}
	})
}
