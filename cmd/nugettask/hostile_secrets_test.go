//go:build unix

package main

import (
	"os"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

func TestSecretsReachNoOutputAndNoCache(t *testing.T) {
	t.Parallel()
	const secret = "hunter2"
	w := newWorld(t)
	w.addPackages(1)
	server := w.serve(feedtest.Quirks{Login: "me:" + secret, Storage: true})
	url := strings.Replace(server.URL, "//", "//me:"+secret+"@", 1) + "/v3/index.json?sig=" + secret
	w.useSource(url)
	w.write("A/A.csproj", project(`<ItemGroup><PackageReference Include="P0" Version="0.5" /><PackageReference Include="$(Absent)" Version="1.0" />`+
		`<PackageReference Include="P1" Version="$(FeedToken)" Condition="$(FeedToken.Length) > 0" /></ItemGroup>`+property("$([System.Int32]::Parse(0$(SignPassword)))")))
	w.write("A.nuspec", strings.Replace(feedtest.Package{ID: "A", Version: "1.0.0"}.Manifest(), "A test.", "$ApiKey$", 1))
	w.write("packages.config", `<packages><package id="P0" version="2.0.0" /><package id="P0" version="9.0.0" /></packages>`)
	w.write("bin/dotnet", "#!/bin/sh\necho \"A.csproj : error : $*\"\nexit 1\n")
	w.must(os.Chmod(w.path("bin/dotnet"), 0o777))
	w.env = append(w.env, "PATH="+w.path("bin"))
	for _, c := range []struct{ args, want string }{
		{"restore A", "NU1603"},
		{"restore A -p:Absent=Absent", "NU1101"},
		{"restore A -p:FeedToken=" + secret, "***"},
		{"restore A -p:SignPassword=" + secret, "***"},
		{"restore A -p:Absent=Absent --source " + strings.Replace(url, "/v3/", "/v9/", 1), "***@"},
		{"restore A -p:Absent=Absent --source " + strings.Replace(url, "http", "htp", 1), "***@"},
		{"restore A -p:Absent=Absent -p:RestoreSources=" + strings.Replace(url, "me:", "you:", 1), "***@"},
		{"restore A --evaluator msbuild -p:FeedPassword=" + secret + " -p:RestoreSources=" + url, "-p:FeedPassword=***"},
		{"restore packages.config --packages-directory packages", "NU1102"},
		{"restore A -p:" + secret, "NAME=value"},
		{"restore A " + url, "--help"},
		{"restore " + url, "***@"},
		{"why A P0", "P0"},
		{"pack A.nuspec -p:ApiKey=" + secret, "A.1.0.0.nupkg"},
	} {
		for _, format := range []string{"text", "json"} {
			out, _ := w.command("", append(strings.Fields(c.args), "-v", "detailed", "--log-format", format)...).CombinedOutput()
			if strings.Contains(string(out), secret) || !strings.Contains(string(out), c.want) {
				t.Errorf("%s, in %s, should say %q and no secret:\n%s", c.args, format, c.want, out)
			}
		}
		for name, content := range w.snapshot("cache", "tmp", "home", "packages") {
			if strings.Contains(name+content, secret) {
				t.Errorf("after %s, %s holds the secret", c.args, name)
				w.remove(name)
			}
		}
	}
	if metadata, err := os.ReadFile(w.path("gpf/p0/1.0.0/.nupkg.metadata")); err != nil || strings.Contains(string(metadata), secret) {
		t.Errorf(".nupkg.metadata is %s, %v", metadata, err)
	}
}
