package lint

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

func TestAnalyze(t *testing.T) {
	const net45 = `<dependencies><group targetFramework="net45"/></dependencies>`
	for _, c := range []struct{ metadata, paths, want string }{
		{net45, "lib/net45/a.dll build/net45/P.targets build/net45/more.targets tools/init.ps1 content/a.pp", ""},
		{"", "content/a.dll", "NU5100"},
		{"", "lib/a.exe", "NU5101"},
		{"", "lib/debug/a.dll", "NU5103 NU5128"},
		{"", "tools/winrt/a.txt tools/x/init.ps1", "NU5106 NU5107"},
		{"", "a.pp a.ps1", "NU5108 NU5110 NU5111"},
		{net45, "lib/net45/_._ lib/net45/de/a.xml", "NU5109"},
		{"", strings.Repeat("x", 192), ""},
		{"", strings.Repeat("x", 193), "NU5123"},
		{"", "build/net45/P.props", "NU5127"},
		{"", "build/native/P.props build/P.props", ""},
		{net45, "lib/net46/a.dll", "NU5128 NU5130"},
		{"", "buildTransitive/x/P.props", "NU5129"},
		{net45, "ref/net45/a.dll", "NU5131"},
		{net45 + `<references><reference file="a.dll"/></references>`, "ref/net45/a.dll lib/net45/a.dll", ""},
		{"", "runtimes/win/lib/net50/a.dll", "NU5501"},
		{"<tags>Tag1 Tag2</tags>", "a", "NU5102"},
		{`<dependencies><dependency id="A"/><dependency id="B" version="(,2-rc]"/></dependencies>`, "a", "NU5104 NU5112"},
		{`<license type="expression">Mine</license><iconUrl>http://a.example/</iconUrl>`, "a", "NU5048 NU5124"},
		{"<licenseUrl>http://a.example/</licenseUrl>", "a", "NU5125"},
		{`<contentFiles><files include="cs/**"/></contentFiles>`, "contentFiles/cs/any/a.cs", ""},
		{`<contentFiles><files include="contentFiles/cs/**"/></contentFiles>`, "contentFiles/cs/any/a.cs", "ours"},
		{`<contentFiles><files include="**" buildAction="Odd"/></contentFiles>`, "contentFiles/cs/any/a.cs", "ours"},
		{"", "a.txt A.txt", "ours"},
	} {
		m, found := nuspec.Parse("P.nuspec", "<package><metadata><id>P</id><version>1.0</version><authors>a</authors>"+
			"<description>d</description>"+c.metadata+"</metadata></package>", version.Version{})
		if found != nil {
			t.Fatal(found)
		}
		var files []File
		for path := range strings.FieldsSeq(c.paths) {
			files = append(files, File{path, &diag.Position{}})
		}
		var codes []string
		for _, d := range Analyze(m, files) {
			codes = append(codes, cmp.Or(d.Code, "ours"))
		}
		slices.Sort(codes)
		if got := strings.Join(codes, " "); got != c.want {
			t.Errorf("%s %s: got %q, want %q", c.metadata, c.paths, got, c.want)
		}
	}
}
