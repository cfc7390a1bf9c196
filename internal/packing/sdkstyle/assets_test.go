package sdkstyle

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// olderFormat is keyed by frameworks, as SDKs before 10.0.300 write it.
const olderFormat = `{"version":3,
"targets":{".NETFramework,Version=v4.8":{"Odd\"}/1.0.0":{},"F/1.7.0":{"type":"package"}},".NETFramework,Version=v4.8/win":{"F/9.0.0":{}}},
"libraries":{},
"project":{"restore":{"frameworks":{"net48":{"projectReferences":{}}}},"frameworks":{"net48":{"targetAlias":"old",
"dependencies":{"F":{"version":"[1.*, 2.0.0)","noWarn":["NU5104"]},"Pruned":{"version":"[1.0.0, )"},"Newer":{"version":"[3.0.0, )","suppressParent":"None"}},
"packagesToPrune":{"newer":"(,2.0.0]","PRUNED":"(,2.0.0]"}}}},
"centralTransitiveDependencyGroups":{".NETFramework,Version=v4.8":{"Pinned":{"include":"Runtime, Compile","version":"[4.0.0, )"}}}}`

func summary(t *testing.T, text string) (string, error) {
	path := filepath.Join(t.TempDir(), "project.assets.json")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	r, err := readAssets(inputs.NewDisk(nil).Recorder(), path, path)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	for _, d := range r.named("old").dependencies {
		fmt.Fprintf(&out, "%s %s %s %v; ", d.ID, d.Range.Short(), d.Include&^d.Private, d.NoWarn)
	}
	return out.String(), nil
}

func TestLayoutDoesNotMatter(t *testing.T) {
	const want = "F [1.7.0, 2.0.0) Runtime, Compile, Native, BuildTransitive [NU5104]; Newer 3.0.0 All []; Pinned 4.0.0 Runtime, Compile []; "
	layouts := []string{olderFormat}
	for _, indent := range []string{"", " ", "  ", "\t"} {
		var text bytes.Buffer
		if err := json.Indent(&text, []byte(olderFormat), "", indent); err != nil {
			t.Fatal(err)
		}
		layouts = append(layouts, text.String(), "\uFEFF"+strings.ReplaceAll(text.String(), "\n", "\r\n"))
	}
	// The first entry's closing brace is out of line with its opening one.
	spaced := layouts[5]
	layouts = append(layouts,
		strings.Replace(spaced, "]\n          },", "]},", 1),
		strings.Replace(spaced, "]\n          },", "]\n        },", 1),
		strings.Replace(spaced, `"PRUNED"`, `"\u0050RUNED"`, 1),
		strings.Replace(spaced, `"Newer": {`, "/* \"Gone\": {}, */ \"Newer\": { // }", 1),
		"\xFF\xFE"+strings.Join(strings.Split(spaced, ""), "\x00")+"\x00")
	for i, text := range layouts {
		if got, err := summary(t, text); got != want {
			t.Errorf("layout %d: got %q, %v", i, got, err)
		}
	}
}

func TestAFileCutShortIsAnError(t *testing.T) {
	for length := range len(olderFormat) {
		if got, err := summary(t, olderFormat[:length]); err == nil {
			t.Fatalf("cut to %d bytes: got %q", length, got)
		}
	}
}

func TestBrokenJSONIsAnErrorWithItsLine(t *testing.T) {
	_, err := summary(t, strings.Replace(olderFormat, `"Pruned":{`, `"Pruned"{`, 1))
	if err == nil || !strings.Contains(err.Error(), "project.assets.json(5,") || !strings.Contains(err.Error(), "NU5025") {
		t.Errorf("got %v", err)
	}
}
