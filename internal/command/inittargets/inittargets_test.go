package inittargets

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyAnUneditedFileIsReplaced(t *testing.T) {
	older := sealed([]byte("<Project />\n"))
	for name, c := range map[string]struct {
		before []byte
		want   Status
	}{
		"older":           {older, Updated},
		"older, edited":   {bytes.Replace(older, []byte(" />"), []byte("/>"), 1), Edited},
		"older, appended": {append(bytes.Clone(older), "<!-- mine -->"...), Edited},
		"empty":           {nil, Edited},
		"current, CRLF":   {bytes.ReplaceAll(Content(), []byte("\n"), []byte("\r\n")), Unchanged},
	} {
		path := filepath.Join(t.TempDir(), Name)
		if err := os.WriteFile(path, c.before, 0o666); err != nil {
			t.Fatal(err)
		}
		file, err := installOwn(path)
		after, _ := os.ReadFile(path)
		if c.want == Updated {
			c.before = Content()
		}
		if err != nil || file.Status != c.want || !bytes.Equal(after, c.before) {
			t.Errorf("%s: got the status %d, want %d; error %v", name, file.Status, c.want, err)
		}
	}
}
