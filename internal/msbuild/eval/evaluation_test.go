package eval

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// unknown is a property whose value cannot be worked out.
const unknown = `<PropertyGroup><U>$([System.Guid]::NewGuid())</U></PropertyGroup>`

func evaluate(t *testing.T, body string, files map[string]string) *Evaluation {
	t.Helper()
	dir := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	if !strings.HasPrefix(body, "<Project") {
		body = "<Project>" + body + "</Project>"
	}
	write("a.proj", body)
	for name, text := range files {
		write(name, text)
	}
	return new(Engine).Evaluate(Request{
		Path: filepath.Join(dir, "a.proj"), Globals: []Property{{"G", "global"}},
		Recorder: inputs.NewDisk([]string{"FROM_ENV=env"}).Recorder(),
	})
}

// outcome is what a target would print for text: its value, "unknown", or an error's code.
func outcome(e *Evaluation, text string) string {
	value := e.Need(e.expand((&parser{}).expression(text), &scope{at: &diag.Position{}, items: true, step: e.steps}))
	if _, ok := errors.AsType[*Unknown](e.Err()); ok {
		return "unknown"
	}
	if e.Err() != nil {
		return codeOf(e.Err())
	}
	return filepath.ToSlash(value)
}

func group(kind, body string) string { return "<" + kind + ">" + body + "</" + kind + ">" }
func props(body string) string       { return group("PropertyGroup", body) }
func items(body string) string       { return group("ItemGroup", body) }

type row struct{ name, body, text, want string }

func check(t *testing.T, files map[string]string, rows []row) {
	for _, r := range rows {
		t.Run(r.name, func(t *testing.T) {
			e := evaluate(t, r.body, files)
			if got := outcome(e, r.text); got != r.want {
				t.Errorf("%s = %q, want %q (%v)", r.text, got, r.want, e.Err())
			}
		})
	}
}

func TestProperties(t *testing.T) {
	check(t, map[string]string{
		"sub/b.props":  `<Project><PropertyGroup Condition="Exists('c.props')"><P>$(P)b:$(MSBuildThisFileName)</P></PropertyGroup></Project>`,
		"sub/c.props":  `<Project><PropertyGroup><P>$(P)c</P></PropertyGroup><Import Project="..\a.proj" /></Project>`,
		"broken.props": `<Project>`,
	}, []row{
		{"in order", props(`<P>1</P><Q>$(P)$(R)</Q><R>2</R><p>3</p>`), "$(Q)$(P)", "13"},
		{"global wins", props(`<G>own</G>`), "$(G)", "global"},
		{"unless local", `<Project TreatAsLocalProperty="G">` + props(`<G>$(G)+</G>`) + `</Project>`, "$(G)", "global+"},
		{"environment", props(`<P>$(from_env)</P><FROM_ENV>own</FROM_ENV>`), "$(P) $(FROM_ENV)", "env own"},
		{"choose", `<Choose><When Condition="false"/><When Condition="true">` + props(`<P>b</P>`) + `</When><Otherwise>` + props(`<P>c</P>`) + `</Otherwise></Choose>`, "$(P)", "b"},
		{"imports once, in order", `<Import Project="sub/*.props"/><Import Project="sub\b.props"/>`, "$(P)", "b:bc"},
		{"stray byte", props("<P>\xa9 Us</P>"), "$(P)", "\uFFFD Us"},
		{"missing import", `<Import Project="gone.props"/>`, "", "MSB4019"},
		{"broken import", `<Import Project="broken.props"/>`, "", "MSB4024"},
		{"reserved", props(`<MSBuildProjectName>x</MSBuildProjectName>`), "", "MSB4004"},
		{"misplaced", `<PackageReference Include="A"/>`, "", "MSB4067"},
		{"misspelt attribute", items(`<I include="A"/>`), "", "MSB4066"},
	})
}

func TestItems(t *testing.T) {
	check(t, map[string]string{"src/a.cs": "", "src/B.cs": "", "src/deep/c.cs": "", "src/deep/c.txt": ""}, []row{
		{"see the last property", items(`<I Include="$(P)"/>`) + props(`<P>a; b</P>`), "@(I)", "a;b"},
		{"escaped semicolon", items(`<I Include="a%3Bb"/>`), "@(I->Count())", "1"},
		{"update and remove", items(`<I Include="a;b;c" M="1"/><I Update="B" M="%(M)2"/><I Remove="a"/><I Include="a"/>`), "@(I->'%(Identity)=%(M)')", "b=12;c=1;a="},
		{"see earlier items only", items(`<A Include="1"/><B Include="@(A)"/><A Include="2;@(B)"/>`), "@(A)|@(B)", "1;2;1|1"},
		{"own type", items(`<A Include="1"/><A Include="@(A)" Condition="'@(A)' == '1'"/>`), "@(A)", "1;1"},
		{"group condition sees the start", `<ItemGroup Condition="'@(A)' == ''"><A Include="1"/><B Include="@(A)"/><A Include="2"/></ItemGroup>`, "@(B)|@(A)", "1|1;2"},
		{"definitions", items(`<I Include="a.x"/><I Include="b" M="own"/>`) + group("ItemDefinitionGroup", `<I><M>%(Filename)!</M></I>`), "@(I->'%(M)')", "a!;own"},
		{"metadata is copied", items(`<A Include="a" M="1"/><I Include="@(A->'%(Identity).x')" N="%(M)"/>`), "@(I->'%(Identity)%(N)')", "a.x1"},
		{"update from another list", items(`<V Include="b" M="2"/><I Include="a;b"/><I Update="@(V)" M="%(V.M)"/>`), "@(I->'[%(M)]', '')", "[][2]"},
		{"one name, as a path", items(`<I Include="./a.cs;.\a.cs;b.cs"/><I Remove="a.cs"/>`), "@(I)", "b.cs"},
		{"match on metadata", items(`<V Include="x" M="1"/><I Include="a" M="1"/><I Include="b" M="2"/><I Remove="@(V)" MatchOnMetadata="M"/>`), "@(I)", "b"},
		{"wildcards", items(`<I Include="src\**\*.cs" Exclude="src/a.cs"/>`), "@(I->'%(RecursiveDir)%(Filename)')", "B;deep/c"},
		{"excluded folder", items(`<I Include="src/**" Exclude="src/deep/**"/><I Remove="**/b.*"/>`), "@(I)", "src/a.cs"},
		{"functions", items(`<I Include="a;A;b" M="x"/><I Include="c"/>`), "@(I->Distinct()->WithMetadataValue('M', 'X')->Reverse()->ToUpper())", "B;A"},
		{"list joined to text", items(`<I Include="x@(A)"/>`), "@(I)", "MSB4012"},
	})
}

func TestUnknownSpreads(t *testing.T) {
	const maybe = ` Condition="'$(U)' == 'a'"`
	check(t, map[string]string{"b.props": `<Project>` + props(`<P>b</P>`) + items(`<I Include="b"/>`) + `</Project>`}, []row{
		{"through text", unknown + props(`<P>$(U.Trim())!</P>`), "$(P)", "unknown"},
		{"not to others", unknown + props(`<P>1</P>`), "$(P)", "1"},
		{"until overwritten", unknown + props(`<U>1</U>`), "$(U)", "1"},
		{"through a condition", unknown + props(`<P`+maybe+`>1</P>`), "$(P)", "unknown"},
		{"unless the value is the same", unknown + props(`<P>1</P><P`+maybe+`>1</P>`), "$(P)", "1"},
		{"unless the rest decides", unknown + props(`<P Condition="'$(U)' == 'a' and false">1</P><Q Condition="$(U) or true">2</Q>`), "$(P)$(Q)", "2"},
		{"to later branches", unknown + `<Choose><When` + maybe + `/><Otherwise>` + props(`<P>1</P>`) + `</Otherwise></Choose>`, "$(P)", "unknown"},
		{"into an import's properties", unknown + `<Import Project="b.props"` + maybe + `/>`, "$(P)", "unknown"},
		{"into an import's items", unknown + `<Import Project="b.props"` + maybe + `/>`, "@(I)", "unknown"},
		{"and no further", unknown + `<Import Project="b.props"` + maybe + `/>`, "$(Q)@(J)", ""},
		{"from an import's name to everything", unknown + `<Import Project="$(U).props"/>`, "", "unknown"},
		{"to a list", unknown + items(`<A Include="a"`+maybe+`/><I Include="@(A)"/>`), "@(I)", "unknown"},
		{"to metadata alone", unknown + items(`<I Include="a" M="$(U)" N="1"/>`), "@(I->'%(N)')", "1"},
		{"to updated metadata", unknown + items(`<I Include="a"/><I Update="a" M="1"`+maybe+`/>`), "@(I->'%(M)')", "unknown"},
		{"through a removal", unknown + items(`<I Include="a"/><I Remove="a"`+maybe+`/>`), "@(I)", "unknown"},
		{"unless it matches nothing", unknown + items(`<I Include="a"/><I Remove="b"`+maybe+`/>`), "@(I)", "a"},
		{"and hides a mistake that may not apply", unknown + props(`<P`+maybe+`>$(G.Substring(99))</P>`), "$(Q)", ""},
	})
}

func TestSizeIsLimited(t *testing.T) {
	for _, body := range []string{
		props(`<P>x</P>` + strings.Repeat(`<P>$(P)$(P)</P>`, 60)),
		props(`<P Condition="` + strings.Repeat("(", 1<<20) + `"/>`),
		props(`<P>` + strings.Repeat("$(P.Trim(", 2000) + strings.Repeat("))", 2000) + `</P>`),
		items(`<I Include="x"/>` + strings.Repeat(`<I Include="@(I)"/>`, 60)),
	} {
		e := evaluate(t, body, nil)
		if e.Items("I"); e.Err() == nil {
			t.Errorf("no error for %.60s", body)
		}
	}
}
