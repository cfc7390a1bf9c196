//go:build unix

package inputs

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// later is a run that starts when every stamp is reliable.
func later() *Disk {
	disk := NewDisk(nil)
	disk.started = disk.started.Add(time.Hour)
	return disk
}

// withFolderStamps saves an entry that has looked for some paths, and checks and saves it once more, now with their folders' stamps.
func withFolderStamps(t *testing.T, paths ...string) (record string) {
	needFolderStamps(t)
	record = filepath.Join(t.TempDir(), "record")
	reads := NewDisk(nil).Recorder()
	for _, path := range paths {
		reads.Exists(path)
	}
	must(t, reads.disk.Save(record, []Entry{{Name: "entry", Reads: reads}}))
	disk := later()
	first := disk.Load(record)
	entry, whyNot := first.Fresh("entry")
	if whyNot != "" || !first.Renewed {
		t.Fatalf("the first check: %q, renewed %v", whyNot, first.Renewed)
	}
	must(t, disk.Save(record, []Entry{entry}))
	if later().Load(record).Renewed {
		t.Fatal("the folders' stamps were not kept")
	}
	return record
}

func wantChange(t *testing.T, record *Record, entry, path string) {
	t.Helper()
	want := path + " changed"
	if path == "" {
		want = ""
	}
	if _, got := record.Fresh(entry); got != want {
		t.Errorf("%s: got %q, want %q", entry, got, want)
	}
}

// oldFolder makes one whose stamp changes with its next entry, though the clock may not have ticked.
func oldFolder(t *testing.T, path string) string {
	must(t, os.MkdirAll(path, 0o777))
	must(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 1)))
	return path
}

func TestANameIsNoticedWhenItComes(t *testing.T) {
	dir := oldFolder(t, t.TempDir())
	path := filepath.Join(dir, "absent")
	record := withFolderStamps(t, path)
	must(t, os.WriteFile(filepath.Join(dir, "unrelated"), nil, 0o666))
	wantChange(t, later().Load(record), "entry", "")
	must(t, os.WriteFile(path, nil, 0o666))
	wantChange(t, later().Load(record), "entry", path)
}

func TestAFileIsMissedWhenItGoes(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	file, link, target := filepath.Join(dir, "file"), filepath.Join(dir, "link"), filepath.Join(elsewhere, "target")
	must(t, errors.Join(os.WriteFile(file, nil, 0o666), os.WriteFile(target, nil, 0o666), os.Symlink(target, link)))
	oldFolder(t, dir)
	record := withFolderStamps(t, file, link)
	must(t, os.Remove(target))
	wantChange(t, later().Load(record), "entry", link)
	must(t, os.Remove(file))
	wantChange(t, later().Load(record), "entry", file)
}

func TestALinkToNothingIsNoticedWhenItsTargetComes(t *testing.T) {
	dir, target := t.TempDir(), filepath.Join(t.TempDir(), "target")
	link := filepath.Join(dir, "link")
	must(t, os.Symlink(target, link))
	record := withFolderStamps(t, filepath.Join(dir, "absent"), link)
	must(t, os.WriteFile(target, nil, 0o666))
	wantChange(t, later().Load(record), "entry", link)
}

func TestAnotherFolderInItsPlaceIsLookedInto(t *testing.T) {
	dir, other := oldFolder(t, filepath.Join(t.TempDir(), "dir")), t.TempDir()
	path := filepath.Join(dir, "absent")
	must(t, os.WriteFile(filepath.Join(other, "absent"), nil, 0o666))
	record := withFolderStamps(t, path)
	must(t, os.Remove(dir))
	must(t, os.Symlink(oldFolder(t, other), dir))
	wantChange(t, later().Load(record), "entry", path)
}

func TestAFolderThatComesOrGoesIsNoticedByTheNamesInIt(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "dir")
	path, record := filepath.Join(dir, "name"), filepath.Join(t.TempDir(), "record")
	for _, change := range []func() error{
		func() error { return errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(path, nil, 0o666)) },
		func() error { return os.RemoveAll(dir) },
	} {
		reads := NewDisk(nil).Recorder()
		reads.Exists(path)
		must(t, reads.disk.Save(record, []Entry{{Name: "entry", Reads: reads}}))
		wantChange(t, later().Load(record), "entry", "")
		must(t, change())
		wantChange(t, later().Load(record), "entry", path)
	}
}

func TestTheStampOfANewFolderIsNotKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent")
	var found state
	if same, renewed := newChecker(&Disk{started: time.Now().Add(-time.Hour)}).compare(query{askKind, path}, &found); !same || renewed {
		t.Errorf("same %v, renewed %v", same, renewed)
	}
}

func TestEntriesAfterACleanedOneAreStillChecked(t *testing.T) {
	dir, disk := t.TempDir(), NewDisk(nil)
	write := func(name, content string) string {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
		return filepath.Join(dir, name)
	}
	shared := disk.Recorder()
	_, err := shared.ReadFile(write("shared", "one"))
	must(t, err)
	var entries []Entry
	for _, name := range []string{"cleaned", "sharing", "alone"} {
		reads := disk.Recorder()
		if reads.Stamp(write(name, "output")); name != "alone" {
			reads.Include(shared)
		}
		entries = append(entries, Entry{Name: name, Reads: reads})
	}
	path := filepath.Join(dir, "record")
	must(t, disk.Save(path, entries))
	must(t, os.Remove(filepath.Join(dir, "cleaned")))
	wantChange(t, NewDisk(nil).Load(path), "sharing", "")

	changed := write("shared", "two")
	record := NewDisk(nil).Load(path)
	wantChange(t, record, "cleaned", filepath.Join(dir, "cleaned"))
	wantChange(t, record, "sharing", changed)
	wantChange(t, record, "alone", "")
}
