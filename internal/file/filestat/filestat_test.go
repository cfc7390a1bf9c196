package filestat

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

func TestACopyWithTheSameSizeAndDateDiffers(t *testing.T) {
	dir, date := t.TempDir(), time.Unix(1e9, 0)
	var infos []Info
	for _, name := range []string{"original", "copy"} {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.WriteFile(path, []byte("abc"), 0o666), os.Chtimes(path, date, date)); err != nil {
			t.Fatal(err)
		}
		info, err := Stat(path)
		if err != nil || info.Size != 3 || !info.Modified.Equal(date) || !info.Regular || info.IsDir || info.Executable {
			t.Errorf("%s: got %+v, %v", name, info, err)
		}
		infos = append(infos, info)
	}
	if runtime.GOOS != "windows" && (infos[0].Inode == infos[1].Inode || infos[0].Changed <= date.UnixNano()) {
		t.Errorf("got %+v", infos)
	}
}

func TestWhatIsNoFile(t *testing.T) {
	dir := t.TempDir()
	if info, err := Stat(dir); err != nil || !info.IsDir || info.Regular {
		t.Errorf("a folder: got %+v, %v", info, err)
	}
	if _, err := Stat(filepath.Join(dir, "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file: got %v", err)
	}
}
