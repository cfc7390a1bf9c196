package eval

import (
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// The rows in testdata are answers of MSBuild itself, on Linux, for these properties.
func recordedProject() *Evaluation {
	return new(Engine).Start(Request{
		Path: "/src/app/App.proj", Recorder: inputs.NewDisk(nil).Recorder(),
		Globals: []Property{
			{"Name", "My.Lib.Tests"}, {"Tfm", "net8.0"}, {"Ver", "1.2.3-beta.4"}, {"List", "a;b;c"}, {"Empty", ""}, {"Yes", "true"},
			{"Num", "10"}, {"Dir", "/src/app/"}, {"Pad", "  x y  "},
			{"OS", "Unix"}, {"MSBuildRuntimeType", "Core"}, {"MSBuildToolsVersion", "Current"},
		},
	})
}

func checkRows(t *testing.T, file string, answer func(e *Evaluation, p *parser, text string) any) {
	if runtime.GOOS != "linux" {
		t.Skip("the answers were recorded on Linux")
	}
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		var row struct {
			Text, Error string
			Value       any
		}
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		e := recordedProject()
		got := answer(e, &parser{path: e.Path()}, row.Text)
		if code := codeOf(e.Err()); code != row.Error || code == "" && got != row.Value {
			t.Errorf("%s = %q, %v; want %q %s", row.Text, got, e.Err(), row.Value, row.Error)
		}
	}
}

func codeOf(err error) string {
	if d, ok := errors.AsType[*diag.Diagnostic](err); ok && d.Code != "" {
		return d.Code
	}
	if err != nil {
		return err.Error()
	}
	return ""
}

func TestRecordedValues(t *testing.T) {
	checkRows(t, "testdata/values.jsonl", func(e *Evaluation, p *parser, text string) any {
		return e.Need(e.expand(p.expression(text), &scope{at: &diag.Position{}}))
	})
}

func TestANumberMustFitItsType(t *testing.T) {
	for call, wantCode := range map[string]string{
		"Byte]::Parse('255'": "", "Int16]::Parse('-32768'": "", "Convert]::ToUInt32('4294967295'": "",
		"Byte]::Parse('256'": "MSB4184", "SByte]::Parse('128'": "MSB4184", "UInt64]::Parse('-1'": "MSB4184", "Convert]::ToInt32('2147483648'": "MSB4184",
	} {
		e := recordedProject()
		e.Need(e.expand((&parser{path: e.Path()}).expression("$([System."+call+"))"), &scope{at: &diag.Position{}}))
		if codeOf(e.Err()) != wantCode {
			t.Errorf("%s: got %v", call, e.Err())
		}
	}
}

// These answers follow from MSBuild's source and .NET's documentation.
func TestUnrecordedValues(t *testing.T) {
	rows := map[string]string{
		"$(Num.PadLeft(3, $([System.Convert]::ToChar(`0`))))":                                           "010",
		"$([System.IO.Path]::ChangeExtension('a.txt', null))":                                           "a",
		"$([System.IO.Path]::ChangeExtension('a.txt', ''))":                                             "a.",
		"$([System.IO.Path]::ChangeExtension('', '.x'))":                                                "",
		"$([System.Char]::ConvertFromUtf32(233))":                                                       "é",
		"$([System.DateTimeOffset]::Parse('2024-01-02T01:04:05+02:00').UtcDateTime.ToString(yyyyMMdd))": "20240101",
		"$([System.DateTimeOffset]::FromUnixTimeSeconds(1700000000).UtcDateTime.ToString(yyyyMMdd))":    "20231114",
	}
	if runtime.GOOS != "windows" {
		rows["$([MSBuild]::GetRegistryValue('a', 'b'))$([MSBuild]::GetVsInstallRoot())"] = ""
		rows["$([MSBuild]::GetRegistryValueFromView('a', 'b', 'else', RegistryView.Registry32))"] = "else"
	}
	for text, want := range rows {
		e := recordedProject()
		if got := e.Need(e.expand((&parser{}).expression(text), &scope{at: &diag.Position{}})); got != want || e.Err() != nil {
			t.Errorf("%s = %q, %v; want %q", text, got, e.Err(), want)
		}
	}
}

// The answers are those of SDK 10.0.401. Where .NET would write an exponent, or round in its own way, we ask MSBuild.
func TestCornersOfPropertyFunctions(t *testing.T) {
	const regex = "[System.Text.RegularExpressions.Regex]::"
	texts := map[string]string{
		"$(Padded.Split('.'))": "x;;y;",
		"$(Number.Equals('1.1')) $(Number.Equals('1.1x')) $([System.String]::Equals('1.10', '1.1'))": "True False False",
		"$(" + regex + "Match('ab', '(?<n>a)').Groups[1].Value)":                                     "",
		"$(" + regex + "Match('ab', '(?<n>a)(b)').Groups[1].Value)":                                  "b",
		"$(" + regex + "Escape('[x]{1}').Length)":                                                    "8",
		"$([System.IO.Path]::GetDirectoryName('a//b/c'))":                                            "a/b",
		"$([System.Math]::Pow(2, 10)) $([MSBuild]::Divide(1, 8.0))":                                  "1024 0.125",
		"$([System.Math]::Pow(100, 2.5))":                                                            "unknown",
		"$([System.Math]::Pow(10, 20))":                                                              "unknown",
		"$([MSBuild]::Divide(1.0, 1000000))":                                                         "unknown",
		"$([MSBuild]::Divide(2.5, 0))":                                                               "unknown",
		"$([MSBuild]::Divide(2, 0))":                                                                 "MSB4184",
		"$([MSBuild]::Add('1,000', 1))":                                                              "unknown",
	}
	if runtime.GOOS != "windows" {
		texts["$([MSBuild]::MakeRelative('/a/b', '/x/y')) $([MSBuild]::MakeRelative('/a/b', '/a/y/'))"] = "/x/y ../y/"
		texts["$([System.IO.Path]::GetRelativePath('/a', '/'))"] = ".."
	}
	var rows []row
	for text, want := range texts {
		rows = append(rows, row{text, props("<Padded>..x..y.</Padded><Number>1.10</Number>"), text, want})
	}
	check(t, nil, rows)
}

func TestRecordedConditions(t *testing.T) {
	checkRows(t, "testdata/conditions.jsonl", func(e *Evaluation, p *parser, text string) any {
		holds, unknown := e.test(p.parseCondition(text, diag.Position{}), &scope{})
		e.Need(Value{Unknown: unknown})
		return holds
	})
}

// A failure is fine here, and a panic is not.
func FuzzExpression(f *testing.F) {
	for _, seed := range []string{
		"$(Name.Split('.')[1])", "'$(A)' == 'b' or !(1 < 2)", "@(A->'%(B)'->Count(), ',')", "$([MSBuild]::Add(1, $(Num)))", "$([", "$(A.)", "$(A[)", "@(->", "%(.)", "'",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e := recordedProject()
		p, s := &parser{path: e.Path()}, &scope{at: &diag.Position{}, items: true, item: NewItem("a")}
		if value := e.expand(p.expression(text), s); !strings.ContainsAny(text, `$@%\`) && value.Text != text {
			t.Errorf("plain text %q became %q", text, value.Text)
		}
		_, _ = e.test(p.parseCondition(text, diag.Position{}), s)
		_, _ = e.fragments(p.expression(text), s)
	})
}
