package tasks

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// run gives the property R after a target with the body, and then what the target has logged.
func run(t testing.TB, body string) string {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"lines.txt": "\uFEFF a;b \r\n\r\n\tc%41\n",
		"data.xml":  `<all xmlns:p="urn:p"><v id="a" on="1">1.0</v><v id="b">2.0</v><p:v>3.0</p:v><in xmlns="urn:q"><v>4.0</v></in></all>`,
		"a.proj": `<Project><PropertyGroup><R>old</R><MSBuildWarningsAsMessages>W1</MSBuildWarningsAsMessages><MSBuildWarningsAsErrors>w2</MSBuildWarningsAsErrors></PropertyGroup>
			<ItemGroup><I Include="src/a;b" M="1"/><I Include="B" M="2"/></ItemGroup>
			<Target Name="T">` + body + `<PropertyGroup><R Condition="'@(O)' != ''">@(O->'%(Identity)%(M)', ' ')</R></PropertyGroup></Target></Project>`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	e := new(eval.Engine).Evaluate(eval.Request{Path: filepath.Join(dir, "a.proj"), Recorder: inputs.NewDisk(nil).Recorder()})
	eval.NewTargetTable[any](All(), nil).Start(e, nil).Run("T")
	result := []string{e.Get("R")}
	if _, ok := errors.AsType[*eval.Unknown](e.Err()); ok {
		return "unknown"
	}
	for _, d := range append(e.Warnings(), diag.From(e.Err(), diag.Position{})...) {
		result = append(result, "["+d.Severity.String()+" "+d.Code+"]")
	}
	return filepath.ToSlash(strings.ReplaceAll(strings.Join(result, " "), dir, "DIR"))
}

func call(task, parameters, output, into string) string {
	return "<" + task + " " + parameters + `><Output TaskParameter="` + output + `" ` + into + "/></" + task + ">"
}

const toItems, toProperty = `ItemName="O"`, `PropertyName="R"`

func peek(query, more string) string {
	return call("XmlPeek", `XmlInputPath="data.xml" Query="`+query+`" `+more, "Result", toItems)
}

var examples = map[string]string{
	`<Message Text="m"/><Message Text="m" Importance="High"/>`:                                          "old [info ]",
	`<Warning Code="W1"/><Warning Code="W2"/><Warning Code="W3"/>`:                                      "old [error W2] [warning W3]",
	`<Error Code="E1"/><Warning/>`:                                                                      "old [error E1]",
	`<Error Code="E1" ContinueOnError="true"/><Warning/>`:                                               "old [warning E1] [warning ]",
	`<Error Code="E1" ContinueOnError="ErrorAndContinue"/><Warning/>`:                                   "old [error E1] [warning ]",
	`<Warning Condition="'$([System.Guid]::NewGuid())' == ''"/>`:                                        "unknown",
	`<Message Importance="high" Text="$([System.Guid]::NewGuid())"/>`:                                   "old",
	call("CreateProperty", `Value="x; y"`, "Value", toProperty):                                         "x;y",
	call("CreateProperty", `Value="@(I)"`, "Value", toItems):                                            "src/a b B",
	call("CreateProperty", `Value=""`, "Value", toProperty):                                             "",
	call("CreateItem", `Include="*.txt;@(I)" Exclude="b"`, "Include", toItems):                          "lines.txt src/a1",
	call("CreateItem", `Include="x" AdditionalMetadata="M=9"`, "Include", toItems):                      "x9",
	call("CreateItem", `Include="x" AdditionalMetadata="M=8%3B9"`, "Include", toItems):                  "x8;9",
	call("CreateItem", `Include="x" AdditionalMetadata="M"`, "Include", toItems):                        "old [error MSB3031]",
	call("RemoveDuplicates", `Inputs="@(I)"`, "Filtered", toItems):                                      "src/a1 b1",
	call("RemoveDuplicates", `Inputs="@(I)"`, "HadAnyDuplicates", toProperty):                           "True",
	call("RemoveDuplicates", `Inputs="@(I)"`, "Other", toProperty):                                      "unknown",
	call("FindInList", `List="@(I)" ItemSpecToFind="b" FindLastMatch="true"`, "ItemFound", toItems):     "B2",
	call("FindInList", `List="@(I)" ItemSpecToFind="A" MatchFileNameOnly="true"`, "ItemFound", toItems): "src/a1",
	call("FindInList", `List="@(I)" ItemSpecToFind="b" CaseSensitive="maybe"`, "ItemFound", toItems):    "old [error MSB4030]",
	call("ConvertToAbsolutePath", `Paths="x/../y/"`, "AbsolutePaths", toProperty):                       "DIR/y/",
	call("CombinePath", `BasePath="top" Paths="@(I)"`, "CombinedPaths", toItems):                        "top/src/a1 top/b1 top/B2",
	call("FindUnderPath", `Files="@(I);src2/c" Path="src"`, "InPath", toItems):                          "src/a1",
	call("ReadLinesFromFile", `File="lines.txt"`, "Lines", toItems):                                     "a;b c%41",
	call("ReadLinesFromFile", `File="absent.txt"`, "Lines", toProperty):                                 "old",
	call("GetFileHash", `Files="lines.txt"`, "Hash", toProperty):                                        "B1865B3330E10E134231FFAC6DC5834DE8B6D8304D236DA017D05C1BD6F07015",
	call("GetFileHash", `Files="absent.txt"`, "Hash", toProperty):                                       "old [error MSB3954]",
	peek("/all/v[@on]/@id", ""):                                                                         "a",
	peek("//v/text()", ""):                                                                              "1.0 2.0",
	peek("//v[last()]/text()", ""):                                                                      "2.0",
	peek("//q:v/text()", `Namespaces="&lt;Namespace Prefix='q' Uri='urn:q'/&gt;"`):                      "4.0",
	peek("//v", ""):  "unknown",
	peek("//v[", ""): "unknown",
	call("XmlPeek", `XmlInputPath="lines.txt" Query="/a"`, "Result", toItems): "old [error MSB3733]",
}

func TestTasks(t *testing.T) {
	for body, want := range examples {
		if got := run(t, body); got != want {
			t.Errorf("%s gives %q, want %q", body, got, want)
		}
	}
}

// FuzzTargets looks for a target that crashes the runner or a task. Limits end those that would run on.
func FuzzTargets(f *testing.F) {
	for body := range examples {
		f.Add(body)
	}
	f.Add(`<ItemGroup><I Remove="@(I)" Condition="'%(M)' == '2'"/><O Include="@(I)" KeepMetadata="M" KeepDuplicates="false" N="%(I.M)"/><O M="3"/></ItemGroup>`)
	f.Add(`<CallTarget Targets="S"/></Target><Target Name="S" AfterTargets="T" DependsOnTargets="$(R)" Inputs="@(I)" Outputs="%(Identity)">`)
	f.Fuzz(func(t *testing.T, body string) {
		// A wildcard or a path could reach beyond the test's folder.
		if !strings.Contains(body, "*") && !strings.Contains(body, "..") && !strings.Contains(body, `="/`) {
			run(t, body)
		}
	})
}
