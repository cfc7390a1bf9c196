package inputs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
)

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// recorded saves a record of two entries, of which only "reader" reads anything in dir.
func recorded(t testing.TB) (dir, record string) {
	dir, record = t.TempDir(), filepath.Join(t.TempDir(), "record")
	must(t, os.Mkdir(filepath.Join(dir, "listed"), 0o777))
	for _, name := range []string{"read", "probed", "stamped"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("one"), 0o666))
	}
	disk := NewDisk(environ.Env{"ASKED=secret"})
	reader := disk.Recorder()
	var shared Shared[int, []byte]
	_, err := shared.Do(reader, 0, func(r *Recorder) ([]byte, error) { return r.ReadFile(filepath.Join(dir, "read")) })
	must(t, err)
	_, err = reader.ReadDir(filepath.Join(dir, "listed"))
	must(t, err)
	reader.Exists(filepath.Join(dir, "absent"))
	reader.IsFile(filepath.Join(dir, "probed"))
	reader.Stamp(filepath.Join(dir, "stamped"))
	reader.Getenv("ASKED")
	must(t, disk.Save(record, []Entry{{"reader", reader, []byte("result")}, {"idle", disk.Recorder(), nil}}))
	return dir, record
}

func TestChangesAreNoticed(t *testing.T) {
	for _, c := range []struct{ path, content, want string }{
		{"read", "one", ""},
		{"read", "two", "read changed"},
		{"probed", "other", ""},
		{"stamped", "other", "stamped changed"},
		{"absent", "", "absent changed"},
		{"listed/new", "", "listed changed"},
		{"unrelated", "", ""},
	} {
		dir, record := recorded(t)
		path := filepath.Join(dir, c.path)
		before, statErr := os.Stat(path)
		must(t, os.WriteFile(path, []byte(c.content), 0o666))
		if statErr == nil { // As if saved within one tick of the clock.
			must(t, os.Chtimes(path, time.Time{}, before.ModTime()))
		}
		loaded := NewDisk(environ.Env{"ASKED=secret", "OTHER=1"}).Load(record)
		entry, whyNot := loaded.Fresh("reader")
		if strings.TrimPrefix(whyNot, dir+string(filepath.Separator)) != c.want || c.want == "" && string(entry.Result) != "result" {
			t.Errorf("writing %q to %s: got %q, want %q", c.content, c.path, whyNot, c.want)
		}
		if _, whyNot := loaded.Fresh("idle"); whyNot != "" {
			t.Errorf("an entry that read nothing is stale: %s", whyNot)
		}
	}
}

func TestAFreshStampProvesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte("one"), 0o666))
	asked, later := query{askContent, path}, &Disk{started: time.Now().Add(time.Hour)}
	earlier := NewDisk(nil).read(asked).state
	if same, renewed := earlier.compare(asked, later); !same || !renewed || !earlier.reliable {
		t.Errorf("an unchanged file: same %v, renewed %v, %+v", same, renewed, earlier)
	}
	earlier.reliable, earlier.digest = false, digest([]byte("two"))
	if same, _ := earlier.compare(asked, later); same {
		t.Error("other content under the same stamp was not noticed")
	}
}

func TestVariablesCountAndStaySecret(t *testing.T) {
	_, record := recorded(t)
	if _, whyNot := NewDisk(environ.Env{"ASKED=other"}).Load(record).Fresh("reader"); whyNot != "the environment variable ASKED changed" {
		t.Errorf("got %q", whyNot)
	}
	if data, _ := os.ReadFile(record); strings.Contains(string(data), "secret") {
		t.Error("the record holds a variable's value")
	}
}

func TestADamagedRecordIsAbsent(t *testing.T) {
	_, record := recorded(t)
	data, err := os.ReadFile(record)
	must(t, err)
	for at := range data {
		data[at] ^= 1
		_, flipped := decode(nil, data, nil)
		data[at] ^= 1
		if _, cut := decode(nil, data[:at], nil); flipped || cut {
			t.Fatalf("damage at byte %d was not noticed", at)
		}
	}
}

func TestAFileThatWentBeforeItWasRecordedIsAChange(t *testing.T) {
	for name, add := range map[string]func(*Recorder, string){
		"StampExisting": (*Recorder).StampExisting, "Present": (*Recorder).Present, "Made": (*Recorder).Made,
	} {
		gone, record := filepath.Join(t.TempDir(), "gone"), filepath.Join(t.TempDir(), "record")
		var trace Trace
		disk := NewDisk(nil).TracedBy(&trace)
		reads := disk.Recorder()
		add(reads, gone)
		must(t, disk.Save(record, []Entry{{Name: "entry", Reads: reads}}))
		if _, whyNot := NewDisk(nil).Load(record).Fresh("entry"); whyNot != gone+" changed" || len(trace.Changes()) != 1 {
			t.Errorf("%s: the record says %q, and the trace %q", name, whyNot, trace.Changes())
		}
	}
}
