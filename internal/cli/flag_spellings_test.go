package cli

import (
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
)

func TestFlagSpellings(t *testing.T) {
	sample := &command{name: "do", flags: []flag{
		{name: "output", short: "o", nuget: []string{"OutputDirectory"}, into: new(string)},
		{name: "no-version", nuget: []string{"OutputFileNamesWithoutVersion"}, into: new(bool)},
		{name: "force", short: "f", nuget: []string{"Force"}, into: new(bool)},
		{name: "no-cache", nuget: []string{"NoCache", "NoHttpCache"}, into: new(bool)},
	}}
	for typed, want := range map[string]string{
		"DO a -outputd -x":               "do a --output=-x",
		"do -o out -o:b --output=c":      "do --output=out --output=b --output=c",
		"do /p:A=B /P:C=D --property:E=": "do --property=A=B --property=C=D --property=E=",
		"-v q do -verbosity:d /nologo":   "--verbosity=q do --verbosity=d --nologo=true",
		"do -Force -force- -f x":         "do --force=true --force=false --force=true x",
		"do --force False":               "do --force=false",
		"do -NoH -ConfigFile c":          "do --no-cache=true --config-file=c",
		"do /p/a.csproj -- -f":           "do /p/a.csproj -- -f",
		"do x -Help":                     "do x --help",
		"help do":                        "help do",
		"do -Out x":                      "-Out could be -OutputDirectory or -OutputFileNamesWithoutVersion",
		"do --outputd x":                 "there is no flag --outputd. Did you mean '-OutputDirectory'?",
		"do /m -m:1 /nodeReuse:false x":  "do --msbuild-switch=maxCpuCount: --msbuild-switch=maxCpuCount:1 --msbuild-switch=nodeReuse:false x",
		"do --tl off -tl x -FLP2:a=b":    "do --msbuild-switch=terminalLogger: --msbuild-switch=terminalLogger: x --msbuild-switch=fileLoggerParameters:a=b",
		"do -o":                          "-o needs a value",
	} {
		args, err := toPOSIX(strings.Fields(typed), []*command{sample}, newSession("", nil, io.Discard, io.Discard).commonFlags())
		got := strings.Join(args, " ")
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", typed, got, want)
		}
	}
}

func TestMSBuildProperties(t *testing.T) {
	for typed, want := range map[string]globalprops.Set{
		"A=1;B=2,C=;":          {"A": "1", "B": "2", "C": ""},
		"NoWarn=NU1;NU2;X=a=b": {"NoWarn": "NU1;NU2", "X": "a=b"},
		`A="x;B=y"`:            {"A": "x;B=y"},
		"a=1;A=2%3B":           {"A": "2%3B"},
		"S=a;http://h/?k=v":    {"S": "a;http://h/?k=v"},
		"oops":                 {},
	} {
		got := globalprops.Set{}
		if err := got.PutSwitch(typed); !maps.Equal(got, want) || (err != nil) != (len(want) == 0) {
			t.Errorf("%s: got %v, %v", typed, got, err)
		}
	}
}
