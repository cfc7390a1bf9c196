package fastfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadAt(t *testing.T) {
	dir, large := t.TempDir(), strings.Repeat("0123456789", 4000)
	for name, content := range map[string]string{"small": "abc", "empty": "", "large": large, strings.Repeat("n", 200): "long name"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	type read struct {
		name         string
		offset, room int
		want         string
	}
	reads := []read{
		{"small", 0, 4, "abc"}, {"small", 0, 2, "ab"}, {"small", 1, 4, "bc"}, {"empty", 0, 1, ""},
		{"large", 0, len(large) + 1, large}, {strings.Repeat("n", 200), 0, 10, "long name"},
	}
	if os.Symlink("small", filepath.Join(dir, "link")) == nil {
		reads = append(reads, read{"link", 0, 4, "abc"})
	}
	var cursor Cursor
	defer cursor.Close()
	for _, r := range reads {
		buffer := make([]byte, r.room)
		if n, err := cursor.ReadAt(filepath.Join(dir, r.name), buffer, int64(r.offset), len(r.want)); err != nil || string(buffer[:n]) != r.want {
			t.Errorf("%.20s from %d: got %d bytes, %v", r.name, r.offset, n, err)
		}
	}
	if _, err := cursor.ReadAt(filepath.Join(dir, "absent"), make([]byte, 1), 0, 1); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file: %v", err)
	}
	if _, err := cursor.ReadAt(filepath.Join(dir, "small\x00more"), make([]byte, 1), 0, 1); err == nil {
		t.Error("a name was cut at its zero byte")
	}
}

func TestStat(t *testing.T) {
	var cursor Cursor
	defer cursor.Close()
	dir := t.TempDir()
	for _, name := range []string{"short", strings.Repeat("n", 255)} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(name), 0o666); err != nil {
			t.Fatal(err)
		}
		if info, err := cursor.Stat(path); err != nil || info.Size != int64(len(name)) || !info.Regular {
			t.Errorf("%.20s: got %+v, %v", name, info, err)
		}
		for _, more := range []string{"n", "\x00more"} {
			if _, err := cursor.Stat(path + more); err == nil {
				t.Errorf("%.20s was cut before %q", name, more)
			}
		}
	}
}
