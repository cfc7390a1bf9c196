package inputs

import (
	"os"
	"path/filepath"
	"testing"
)

// In /proc, too, names come and go under one stamp.
func TestNoStampIsTrustedOnAnUnknownFileSystem(t *testing.T) {
	const folder, path = "/proc/self/fd", "/proc/self/fd/900"
	record := filepath.Join(t.TempDir(), "record")
	if _, err := os.Stat(folder); err != nil {
		t.Skip(err)
	}
	disk := later()
	reads := disk.Recorder()
	reads.Exists(path)
	must(t, disk.Save(record, []Entry{{Name: "entry", Reads: reads}}))
	if later().Load(record).Renewed {
		t.Error("the folder's stamp went into a record")
	}
	var absent state
	if newChecker(disk).compare(query{askKind, path}, &absent); absent.stampIsOfFolder {
		t.Error("the folder's stamp stands for a name in it")
	}
	if disk.read(query{askListing, folder}).reliable {
		t.Error("its stamp stands for its listing")
	}
}
