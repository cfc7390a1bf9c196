package dgspec

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

const everyField = `{"format":1,"restore":{"ROOT/A.csproj":{}},"projects":{"ROOT/A.csproj":{"version":"1.2.0-rc+m","restore":{
"projectUniqueName":"ROOT/A.csproj","projectName":"A","projectPath":"ROOT/A.csproj","packagesPath":"ROOT/p","outputPath":"ROOT/obj/",
"projectStyle":"PackageReference","crossTargeting":true,"centralPackageVersionsManagementEnabled":true,
"CentralPackageTransitivePinningEnabled":true,"fallbackFolders":["ROOT/f"],"configFilePaths":["ROOT/NuGet.Config"],
"originalTargetFrameworks":["win"],"sources":{"ROOT/feed":{}},"frameworks":{"win":{"framework":"net8.0-windows7.0","targetAlias":"win",
"projectReferences":{"ROOT/B.csproj":{"projectPath":"ROOT/B.csproj","excludeAssets":"runtime, buildtransitive","privateAssets":"all"}}}},
"warningProperties":{"allWarningsAsErrors":true,"noWarn":["NU1603"],"warnAsError":["NU1605"],"warnNotAsError":["NU1901"]},
"restoreLockProperties":{"restorePackagesWithLockFile":"true","restoreLockedMode":true},
"restoreAuditProperties":{"enableAudit":"true","auditLevel":"low","auditMode":"all","suppressedAdvisories":{"https://a.example/1":null}},
"SdkAnalysisLevel":"10.0.400"},"frameworks":{"win":{"framework":"net8.0-windows7.0","targetAlias":"win","dependencies":{
"X":{"include":"Compile, BuildTransitive","suppressParent":"None","target":"Package","version":"[1.*, )","versionOverride":"[1.*, )",
"noWarn":["NU1701"],"generatePathProperty":true,"aliases":"x"},"a":{"target":"Package","version":"(, )"}},
"centralPackageVersions":{"a":"1.0","X":"[2]"},"imports":["net461"],"assetTargetFallback":true,"warn":true,
"downloadDependencies":[{"name":"D","version":"[1.0.0, 1.0.0];[2.0.0, 2.0.0]"}],"frameworkReferences":{"F":{"privateAssets":"all"}},
"runtimeIdentifierGraphPath":"ROOT/sdk/10.0.401/graph.json","packagesToPrune":{"P":"(,4.3.32767]"}}},"runtimes":{"win-x64":{"#import":[]}}}}}`

func compact(g Graph) string {
	w := jsonfile.Writer{Compact: true}
	g.Encode(&w)
	return string(w.Bytes)
}

func sample(t *testing.T) (string, Graph) {
	root, _ := json.Marshal(filepath.ToSlash(t.TempDir()))
	text := strings.NewReplacer("\n", "", "ROOT", strings.Trim(string(root), `"`)).Replace(everyField)
	g, err := DecodeGraph("f", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return text, g
}

func TestAGraphFileComesBackAsItWas(t *testing.T) {
	if text, g := sample(t); compact(g) != text {
		t.Errorf("got  %s\nwant %s", compact(g), text)
	}
}

func TestOlderSDKsKeyByFramework(t *testing.T) {
	_, g := sample(t)
	p := g.Projects[0]
	if p.AssetsVersion() != 4 || p.TargetName(p.Targets[0]) != "win" {
		t.Errorf("SDK %s: format %d, target %s", p.SDK, p.AssetsVersion(), p.TargetName(p.Targets[0]))
	}
	p.SDK = version.MustParse("10.0.100")
	if p.AssetsVersion() != 3 || p.TargetName(p.Targets[0]) != "net8.0-windows7.0" || strings.Count(compact(g), `"net8.0-windows7.0":{"targetAlias":"win"`) != 2 {
		t.Errorf("SDK %s: format %d, spec %s", p.SDK, p.AssetsVersion(), compact(g))
	}
}

func TestHash(t *testing.T) {
	for text, want := range map[string]string{
		"{}":                               "JRqQtQdL9Ag=",
		strings.Repeat("0123456789", 2100): "FAdeLr76g9Y=",
		strings.Repeat("Größe ", 2000):     "4N9QalaT208=",
	} {
		if got := new(Project).Hash([]byte(text)); got != want {
			t.Errorf("%.20s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzDecodeGraph(f *testing.F) {
	f.Add(strings.ReplaceAll(everyField, "ROOT", "/r"))
	f.Fuzz(func(t *testing.T, text string) {
		if g, err := DecodeGraph("f", []byte(text)); err == nil && !json.Valid([]byte(compact(g))) {
			t.Errorf("%q is encoded as invalid JSON", text)
		}
	})
}

func TestOlderSDKsHashTablesUnsorted(t *testing.T) {
	for sdk, want := range map[string]string{"10.0.100": `{"Z":"1.0","A":"1.0"}`, "10.0.401": `{"A":"1.0","Z":"1.0"}`} {
		_, g := sample(t)
		one, _ := version.ParseRange("1.0")
		p := g.Projects[0]
		p.SDK, _ = version.Parse(sdk)
		p.Targets[0].CentralVersions = NewVersionTable([]VersionRow{{"Z", one}, {"A", one}})
		if hashed := compact(g); !strings.Contains(hashed, want) {
			t.Errorf("SDK %s hashes %s, want %s in it", sdk, hashed, want)
		}
		var file jsonfile.Writer
		if g.Encode(&file); strings.Index(string(file.Bytes), `"A": "1.0"`) > strings.Index(string(file.Bytes), `"Z": "1.0"`) {
			t.Errorf("SDK %s: the file's table is not sorted", sdk)
		}
	}
}
