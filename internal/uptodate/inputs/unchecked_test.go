package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// stampedFiles saves an entry that has stamped one file itself, and another through a recorder that it includes.
func stampedFiles(t *testing.T) (store func(env ...string) *Store, own, shared string) {
	dir := t.TempDir()
	own, shared = filepath.Join(dir, "own"), filepath.Join(dir, "shared")
	must(t, os.WriteFile(own, nil, 0o666))
	must(t, os.WriteFile(shared, nil, 0o666))
	store = func(env ...string) *Store {
		return NewDisk(append(environ.Env{"NUGETTASK_CACHE=" + dir}, env...)).Store("records")
	}
	first := store()
	reads, included := first.disk.Recorder(), first.disk.Recorder()
	reads.Getenv("ASKED")
	reads.Stamp(own)
	reads.Stamp(filepath.Join(dir, "absent"))
	included.Stamp(shared)
	reads.Include(included)
	first.Save([]Entry{{Name: "entry", Reads: reads}})
	return store, own, shared
}

func TestLoadUncheckedLeavesOwnReadsUnchecked(t *testing.T) {
	store, own, shared := stampedFiles(t)
	must(t, os.WriteFile(own, []byte("changed"), 0o666))
	entries := store().LoadUnchecked()
	if len(entries) != 1 || entries[0].Reads.IsUnchanged(nil) || !entries[0].Reads.IsUnchanged(func(path string) bool { return path != own }) {
		t.Errorf("after a change to its own file: %v", entries)
	}
	must(t, os.WriteFile(shared, []byte("changed"), 0o666))
	if entries := store().LoadUnchecked(); len(entries) != 0 {
		t.Errorf("after a change to the shared file: %v", entries)
	}
}

func TestUnchangedNamesOnlyWhatWasChecked(t *testing.T) {
	store, own, shared := stampedFiles(t)
	expect := func(record *Record, want ...string) {
		t.Helper()
		if got := record.Unchanged("entry"); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	expect(store().Load(), own, shared)
	expect(store("ASKED=1").Load())
	must(t, os.WriteFile(shared, []byte("changed"), 0o666))
	expect(store().Load(), own)
}
