package diag

import (
	"slices"
	"testing"
)

func TestExecSeesEveryErrorLine(t *testing.T) {
	for file, want := range map[string]string{
		"":               "nugettask : error NU1101: text",
		"/src/A.csproj":  "/src/A.csproj(3,5): error NU1101: text",
		`C:\A.csproj`:    `C:\A.csproj(3,5): error NU1101: text`,
		"/12:00/A.props": "nugettask : error NU1101: /12:00/A.props(3,5): text",
	} {
		if got := Errorf(Position{File: file, Line: 3, Column: 5}, "NU1101", "text").Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDistinctKeepsTheFirstOfEach(t *testing.T) {
	first, elsewhere, milder := Errorf(In("a"), "", "x"), Errorf(In("b"), "", "x"), Warningf(In("a"), "", "x")
	if got := Distinct([]*Diagnostic{first, elsewhere, Errorf(In("a"), "", "x"), milder}); !slices.Equal(got, []*Diagnostic{first, elsewhere, milder}) {
		t.Errorf("got %v", got)
	}
}
