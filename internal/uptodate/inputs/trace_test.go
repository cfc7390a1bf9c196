package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/filestat"
)

func TestATraceHasTheInputsOfARecord(t *testing.T) {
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

func needFolderStamps(t *testing.T) {
	if !foldersHaveStamps || !filestat.IsLocal(t.TempDir()) {
		t.Skip("folders' stamps are not used on this file system")
	}
}

func TestAFoldersStampStandsOnlyForNamesThatItLacks(t *testing.T) {
	needFolderStamps(t)
	dir, target := t.TempDir(), filepath.Join(t.TempDir(), "target")
	absent, link := filepath.Join(dir, "absent"), filepath.Join(dir, "link")
	traced := []tracedInput{{query: query{askKind, absent}}, {query: query{askKind, link}}}
	changes := func() (changed []string) {
		checkEach(traced, &Disk{started: time.Now().Add(time.Hour)}, func(c *checker, in *tracedInput) {
			if same, _ := c.compare(in.query, &in.state); !same {
				changed = append(changed, in.path)
			}
		})
		return changed
	}
	if got := changes(); len(got) > 0 || !traced[0].stampIsOfFolder {
		t.Fatalf("got %q, and the input %+v", got, traced[0])
	}
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	if _, err := os.Readlink(link); err != nil {
		t.Skip("links cannot be made here, as under Wine:", err)
	}
	must(t, os.Chtimes(dir, time.Time{}, time.Unix(1e9, 0))) // The clock may not have ticked.
	if got := changes(); len(got) > 0 {
		t.Fatalf("a link to nothing counts as there: %q", got)
	}
	must(t, os.WriteFile(target, nil, 0o666))
	if got := changes(); !slices.Equal(got, []string{link}) {
		t.Errorf("got %q, want the link", got)
	}
}
