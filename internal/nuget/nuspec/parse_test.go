package nuspec

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

func withMetadata(more string) string {
	return "<package><metadata><id>A</id><version>1.0</version><authors>a</authors><description>d</description>\n" + more + "</metadata></package>"
}

func TestParseReports(t *testing.T) {
	for metadata, want := range map[string]string{
		"<projecturl/>":                        "a.nuspec(2,1): error : <metadata> cannot hold <projecturl>; spell it projectUrl",
		"<id>B</id>":                           "<id> is given twice",
		"stray":                                "<metadata> cannot hold text",
		"<title>a <b>c</b></title>":            "write the < of <b> as &lt;",
		"<serviceable>True</serviceable>":      "in lower case",
		"<projectUrl>example.com</projectUrl>": "absolute URL",
		"<icon/>":                              "<icon> cannot be empty",
		"<license>MIT</license>":               "needs the attribute type",
		`<license type="expression">MIT OR</license>`:                                                          "NU5032",
		`<license type="expression" version="2.0">MIT</license>`:                                               "NU5034",
		`<repository url="https://example.com/"/>`:                                                             "warning : <repository> is left out",
		`<packageTypes><packageType name="T" version="1"/></packageTypes>`:                                     "two to four numbers",
		`<dependencies><dependency id="B" Version="1"/></dependencies>`:                                        "spell it version",
		`<dependencies><dependency id="B" version=""/></dependencies>`:                                         "error : the dependency B",
		`<dependencies><dependency id="B..C"/></dependencies>`:                                                 "not a package id",
		`<dependencies><dependency id="B" version="1"/><dependency id="b" version="2"/></dependencies>`:        "twice",
		`<dependencies><group targetFramework="banana"/></dependencies>`:                                       "not a target framework",
		`<dependencies><group targetFramework="net8.0-ios"/></dependencies>`:                                   "NU1012",
		`<references><group/></references>`:                                                                    "at least one",
		`<references><reference file="x/a.dll"/></references>`:                                                 "character '/'",
		`<frameworkAssemblies><frameworkAssembly assemblyName="S" targetFramework="x"/></frameworkAssemblies>`: "NU5003",
	} {
		m, found := Parse("a.nuspec", withMetadata(metadata), version.Version{})
		if len(found) != 1 || !strings.Contains(found[0].Error(), want) || (m != nil) != strings.HasPrefix(want, "warning") {
			t.Errorf("%s: got %v, want %s", metadata, found, want)
		}
	}
}

func TestEncode(t *testing.T) {
	m, found := Parse("a.nuspec", withMetadata(`<tags> x  y x</tags><title/><license type="Expression">MIT OR ISC</license>
		<dependencies>
		<group targetFramework="net472"><dependency id="B" version="[1,2)" exclude="build, native"/></group>
		<group targetFramework="net8.0"/><group><dependency id="C"/></group>
		<group targetFramework="net4.7.2"><dependency id="D" version="*"/></group>
		</dependencies><contentFiles><files include=" a " exclude=""/></contentFiles><copyright>&lt;&amp;</copyright>`), version.MustParse("2.0-rc+sha"))
	if found != nil {
		t.Fatal(found)
	}
	want := `<?xml version="1.0" encoding="utf-8"?>
<package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd">
  <metadata>
    <id>A</id>
    <version>2.0.0-rc+sha</version>
    <title />
    <authors>a</authors>
    <requireLicenseAcceptance>false</requireLicenseAcceptance>
    <license type="expression">MIT OR ISC</license>
    <licenseUrl>https://licenses.nuget.org/MIT%20OR%20ISC</licenseUrl>
    <description>d</description>
    <copyright>&lt;&amp;</copyright>
    <tags>x y</tags>
    <dependencies>
      <group>
        <dependency id="C" />
      </group>
      <group targetFramework=".NETFramework4.7.2">
        <dependency id="B" version="[1.0.0, 2.0.0)" exclude="build,native" />
        <dependency id="D" version="0.0.0" />
      </group>
      <group targetFramework="net8.0" />
    </dependencies>
    <contentFiles>
      <files include="a" exclude="" />
    </contentFiles>
  </metadata>
</package>`
	if diff := cmp.Diff(want, string(m.Encode(SchemaOriginal))); diff != "" {
		t.Fatal(diff)
	}
	again, found := Parse("a.nuspec", want, version.Version{})
	if found != nil || string(again.Encode(SchemaOriginal)) != want {
		t.Errorf("a packed manifest does not pack to itself: %v", found)
	}
}

func TestNormalizeURL(t *testing.T) {
	for text, want := range map[string]string{
		"HTTPS://Example.COM":              "https://example.com/",
		"http://example.com:80?Q=a%26b#F":  "http://example.com/?Q=a%26b#F",
		"https://example.com/a/../b%20c/":  "https://example.com/b c/",
		"https://example.com/%C3%A9%2F%25": "https://example.com/é%2F%25",
		"mailto:a@example.com":             "mailto:a@example.com",
		"www.example.com/a:b":              "",
		"https://":                         "",
	} {
		if got, ok := normalizeURL(text); ok != (want != "") || ok && got != want {
			t.Errorf("%s: got %s, %v", text, got, ok)
		}
	}
}
