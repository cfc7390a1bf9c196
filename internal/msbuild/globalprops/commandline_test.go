package globalprops

import (
	"maps"
	"testing"
)

func TestPutCommandLine(t *testing.T) {
	for line, want := range map[string]Set{
		`dotnet.dll build App.sln -c Release --no-incremental`:      {},
		`dotnet.dll build -p:A=1;B=2 /P:C=3 --property D=4 -p E=5`:  {"A": "1", "B": "2", "C": "3", "D": "4", "E": "5"},
		`"C:\Program Files\MSBuild.exe" /restore /p:A="x y;B=z" p`:  {"A": "x y;B=z"},
		`dotnet.dll build "-p:A=\"x y;B=z\"" -p:C=1`:                {"A": "x y;B=z", "C": "1"},
		`dotnet.dll build "-p:A=/"x/" y" -p:C=1`:                    {"A": "x y", "C": "1"},
		`dotnet.dll build "-p:A=/a b/" "-p:B=c:\d e\\" -p:C=1`:      {"A": "/a b/", "B": `c:\d e\`, "C": "1"},
		`dotnet.dll run -p App.csproj -p:A=1 -- -p:B=2`:             {"A": "1"},
		`dotnet.dll build -p:targetframework=net8.0 -rp:A=1 "-p:B=`: {"A": "1", "B": ""},
	} {
		got := Set{}
		if got.PutCommandLine(line); !maps.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
