package solution

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestCodePages(t *testing.T) {
	for written, want := range map[string]string{
		"App":              "App",
		"B\xFCro":          "Büro",
		"Büro":             "Büro", // UTF-8, beside a name that is not
		"\xD1\xE0\xE9\xF2": "Сайт",
		"\x95\\\x8E\xA6":   "表示", // Its second byte is a backslash.
		"Gon\xE9":          "",
	} {
		dir := t.TempDir()
		path, project := filepath.Join(dir, "All.sln"), filepath.Join(dir, want+".csproj")
		text := "Microsoft Visual Studio Solution File\nProject(\"{A}\") = \"F\xFCr\", \"" + written + ".csproj\", \"{B}\"\n"
		if os.WriteFile(path, []byte(text), 0o666) != nil || os.WriteFile(project, nil, 0o666) != nil {
			t.Fatal("cannot write the files")
		}
		reads := inputs.NewDisk(nil).Recorder()
		s, err := Read(reads, path, Configuration{})
		if want == "" {
			if err == nil || !strings.Contains(err.Error(), "Save it as UTF-8") {
				t.Errorf("%q: got %v", written, err)
			}
			continue
		}
		if err != nil || s.Projects[0].Path != project {
			t.Errorf("%q: got %v, %v", written, s, err)
		}
		if _, err := ReadMapping(reads, path, Configuration{}); err != nil {
			t.Errorf("%q: %v", written, err)
		}
	}
}
