package diag

import "testing"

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
