package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
)

func TestATraceHasWhatARecordRecalled(t *testing.T) {
	dir, record := recorded(t)
	var trace Trace
	NewDisk(environ.Env{"ASKED=secret"}).TracedBy(&trace).Load(record)
	if got := trace.Changes(); len(got) > 0 {
		t.Fatalf("nothing changed, but got %q", got)
	}
	if !trace.Fits(environ.Env{"ASKED=secret", "OTHER=1"}) || trace.Fits(environ.Env{"ASKED=other"}) {
		t.Error("exactly the variables that were asked for must count")
	}
	for _, name := range []string{"absent", "listed/new", "probed", "read", "unrelated"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("two"), 0o666))
	}
	want := []string{filepath.Join(dir, "absent"), filepath.Join(dir, "listed"), filepath.Join(dir, "read")}
	if got := trace.Changes(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func needVouchers(t *testing.T) {
	if folder := lookAtFolder(t.TempDir(), time.Now().Add(time.Hour)); !folder.mayVouch() {
		t.Skip("no folder vouches on this file system")
	}
}

func TestAFolderVouchesOnlyForNamesThatItLacks(t *testing.T) {
	needVouchers(t)
	dir, target := t.TempDir(), filepath.Join(t.TempDir(), "target")
	absent, link := filepath.Join(dir, "absent"), filepath.Join(dir, "link")
	later := time.Now().Add(time.Hour)
	folder := &tracedFolder{path: dir, absent: []finding{{question: question{lookKind, absent}}, {question: question{lookKind, link}}}}
	if got := folder.appendChanges(nil, later, false); len(got) > 0 || !folder.absent[0].vouched {
		t.Fatalf("got %q, and the finding %+v", got, folder.absent[0])
	}
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	must(t, os.Chtimes(dir, time.Time{}, time.Unix(1e9, 0))) // The clock may not have ticked.
	if got := folder.appendChanges(nil, later, false); len(got) > 0 {
		t.Fatalf("a link to nothing counts as there: %q", got)
	}
	must(t, os.WriteFile(target, nil, 0o666))
	if got := folder.appendChanges(nil, later, false); !slices.Equal(got, []string{link}) {
		t.Errorf("got %q, want the link", got)
	}
}
