package zipwriter

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"
)

func write(ctx context.Context, t testing.TB, entries []Entry) ([]byte, error) {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "a.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	size, err := Write(ctx, out, entries, nil)
	if err != nil {
		return nil, err
	}
	data, err := os.ReadFile(out.Name())
	if int64(len(data)) != size {
		t.Errorf("wrote %d bytes, but said %d", len(data), size)
	}
	return data, err
}

func writeAndOpen(t *testing.T, entries []Entry) ([]byte, *zip.Reader) {
	t.Helper()
	data, err := write(t.Context(), t, entries)
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return data, archive
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func prose(size int) []byte {
	random := rand.New(rand.NewPCG(1, uint64(size)))
	var data []byte
	for len(data) < size {
		data = fmt.Appendf(data, "word%d ", random.IntN(2000))
	}
	return data[:size]
}

func onDisk(t testing.TB, name string, content []byte) Entry {
	t.Helper()
	path := filepath.Join(t.TempDir(), "source")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return Entry{Name: name, Source: path, Size: int64(len(content))}
}

func TestContentIsTheSameOnAnyNumberOfCores(t *testing.T) {
	contents := map[string][]byte{}
	var entries []Entry
	add := func(name string, content []byte) {
		contents[name] = content
		entries = append(entries, onDisk(t, name, content))
	}
	add("stored/empty", nil)
	for _, size := range []int{300, smallSize + 1, chunkSize, chunkSize + 1, 2 * chunkSize, 3*chunkSize + 77} {
		add("deflated/é"+strconv.Itoa(size), prose(size))
		add("stored/"+strconv.Itoa(size), noise(size))
	}
	add("deflated/only-at-the-end", append(noise(2*chunkSize), prose(chunkSize/4)...))

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first, archive := writeAndOpen(t, entries)
	for i, file := range archive.File {
		content, err := file.Open()
		if err != nil {
			t.Fatal(err)
		}
		got, err := io.ReadAll(content) // This checks the CRC too.
		if err != nil || file.Name != entries[i].Name || !bytes.Equal(got, contents[file.Name]) {
			t.Errorf("%s does not read back: %v", file.Name, err)
		}
		if stored := file.Method == zip.Store; stored != strings.HasPrefix(file.Name, "stored/") {
			t.Errorf("%s has method %d", file.Name, file.Method)
		}
	}
	for _, cores := range []int{2, 7} {
		runtime.GOMAXPROCS(cores)
		if again, _ := writeAndOpen(t, entries); !bytes.Equal(again, first) {
			t.Errorf("the bytes differ on %d cores", cores)
		}
	}
}

func TestDatesAndModes(t *testing.T) {
	_, archive := writeAndOpen(t, []Entry{
		{Name: "1980-01-01 00:00:00 -rw-r--r--", Modified: time.Unix(0, 0)},
		{Name: "2107-12-31 23:59:58 -rw-r--r--", Modified: time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)},
		{Name: "2024-02-29 22:30:10 -rwxr-xr-x", Modified: time.Date(2024, 3, 1, 0, 30, 11, 0, time.FixedZone("", 7200)), Executable: true},
	})
	for _, file := range archive.File {
		if got := file.Modified.Format(time.DateTime) + " " + file.Mode().String(); got != file.Name {
			t.Errorf("got %s, want %s", got, file.Name)
		}
	}
}

func TestZip64ForManyEntries(t *testing.T) {
	entries := make([]Entry, 1<<16+1)
	for i := range entries {
		entries[i].Name = strconv.Itoa(i)
	}
	data, archive := writeAndOpen(t, entries)
	if len(archive.File) != len(entries) || !bytes.Contains(data[len(data)-100:], []byte("PK\x06\x06")) {
		t.Errorf("%d entries, or no zip64 end record", len(archive.File))
	}
}

// tail is a file of which only the end was written.
type tail struct {
	start int64
	bytes.Buffer
}

func (f *tail) WriteAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }

func (f *tail) ReadAt(p []byte, offset int64) (int, error) {
	padded := append(make([]byte, max(0, f.start-offset)), f.Bytes()[max(0, offset-f.start):]...)
	return copy(p, padded), nil
}

func TestZip64ForLargeSizesAndOffsets(t *testing.T) {
	out := &tail{start: 11 << 30}
	a := archive{out: out, offset: out.start, records: []record{
		{Entry: &Entry{Name: "a", Source: "a", Size: 6 << 30}, packedSize: 5 << 30, offset: 5 << 30, deflated: true},
	}}
	if err := a.writeDirectory(); err != nil {
		t.Fatal(err)
	}
	read, err := zip.NewReader(out, a.offset)
	if err != nil {
		t.Fatal(err)
	}
	want := fields{}.u16(1).u16(24).u64(6 << 30).u64(5 << 30).u64(5 << 30)
	if f := read.File[0]; f.UncompressedSize64 != 6<<30 || f.CompressedSize64 != 5<<30 || !bytes.Equal(f.Extra, want) {
		t.Errorf("got %+v", f.FileHeader)
	}
}

func TestAFileThatChangesIsAnError(t *testing.T) {
	for _, size := range []int{10, 3 * chunkSize} {
		for _, growth := range []int64{-1, 1} {
			entry := onDisk(t, "a", prose(size))
			entry.Size -= growth
			if _, err := write(t.Context(), t, []Entry{entry}); err == nil || !strings.Contains(err.Error(), "changed while") {
				t.Errorf("%d bytes, %+d: %v", size, growth, err)
			}
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := write(ctx, t, []Entry{{Name: "a", Data: make([]byte, 40*chunkSize)}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkOneLargeFile(b *testing.B) {
	entry := onDisk(b, "a", prose(32<<20))
	b.SetBytes(entry.Size)
	for b.Loop() {
		if _, err := write(b.Context(), b, []Entry{entry}); err != nil {
			b.Fatal(err)
		}
	}
}
