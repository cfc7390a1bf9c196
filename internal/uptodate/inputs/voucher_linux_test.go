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
		t.Error("the folder vouches in a record")
	}
	traced := &tracedFolder{path: folder, absent: []finding{{question: question{lookKind, path}}}}
	if traced.appendChanges(nil, disk.started, false); traced.absent[0].vouched {
		t.Error("the folder vouches in a trace")
	}
	if observe(question{lookListing, folder}, disk.started).settled {
		t.Error("its stamp stands for its listing")
	}
}
