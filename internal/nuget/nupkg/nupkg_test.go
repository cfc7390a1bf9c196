package nupkg_test

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

var manifest = feedtest.Entry{Name: "A.nuspec", Content: feedtest.Package{ID: "A", Version: "1.0.0"}.Manifest()}

func open(t *testing.T, data []byte) (*nupkg.Archive, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.nupkg")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	archive, err := nupkg.Open(path)
	if err == nil {
		t.Cleanup(archive.Close)
	}
	return archive, err
}

// unpack returns name=content for all that appears in and around the folder.
func unpack(t *testing.T, data []byte, docMode string) (string, error) {
	t.Helper()
	archive, err := open(t, data)
	if err != nil {
		return "", err
	}
	around := t.TempDir()
	folder := filepath.Join(around, "in")
	if err := os.Mkdir(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	err = archive.Extract(t.Context(), folder, nupkg.WithDocMode(archive.Entries, docMode))
	var files []string
	_ = filepath.WalkDir(around, func(path string, entry fs.DirEntry, _ error) error {
		if name, _ := filepath.Rel(folder, path); !entry.IsDir() {
			if !entry.Type().IsRegular() || !filepath.IsLocal(name) {
				t.Errorf("%s is no plain file inside the folder", path)
			}
			content, _ := os.ReadFile(path)
			if inner, err := zip.NewReader(bytes.NewReader(content), int64(len(content))); err == nil && len(inner.File) > 0 {
				content = []byte("zip of " + inner.File[0].Name)
			}
			files = append(files, filepath.ToSlash(name)+"="+string(content))
		}
		return nil
	})
	return strings.Join(files, " "), err
}

func named(names ...string) []byte {
	entries := []feedtest.Entry{manifest}
	for i, name := range names {
		entries = append(entries, feedtest.Entry{Name: name, Content: fmt.Sprint(i)})
	}
	return feedtest.Zip(entries...)
}

func TestNames(t *testing.T) {
	for names, want := range map[string]string{
		"lib/a%2Bb/%C3%A9%20.dll": "lib/a+b/é .dll=0",
		"100%,%zz,%C3,a+b":        "%C3=2 %zz=1 100%=0 a+b=3",
		"%252e%252e/a":            "%2e%2e/a=0",
		`lib\net45\a.dll`:         filepath.ToSlash(`lib\net45\a.dll=0`),
		"/lib/a,./b,lib/../c,d/":  "b=1 c=2 lib/a=0",
		"a,a,./a,%61":             "a=0",
		"sub/B.nuspec":            "sub/B.nuspec=0",
	} {
		if got, err := unpack(t, named(strings.Split(names, ",")...), ""); got != want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", names, got, err, want)
		}
	}
}

func TestHostileNamesAreRefusedBeforeAnyIsUnpacked(t *testing.T) {
	refused := map[string]string{"a,a/b": "both a file and a folder", "a/b/c,a": "both a file and a folder", "B.NUSPEC": "more than one .nuspec"}
	refused[strings.Repeat("a/", 600)] = "longer than the limit"
	for _, name := range []string{"../x", "a/../../x", `..\x`, "%2E%2E%2Fx", "..%5cx", "//etc/x", `\\server\x`, "C:/x", "c:x", "/C:/x", "..", ".", "a%00"} {
		refused[name] = "outside the package's folder"
	}
	for names, want := range refused {
		if _, err := open(t, named(strings.Split("harmless,"+names, ",")...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", names, err, want)
		}
	}
}

func TestLinksBecomePlainFiles(t *testing.T) {
	got, err := unpack(t, feedtest.Zip(manifest, feedtest.Entry{Name: "link", Content: "..", Mode: fs.ModeSymlink | 0o777}), "")
	if got != "link=.." || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNamesThatDifferByCaseNeverOverwrite(t *testing.T) {
	if got, err := unpack(t, named("A.dll", "a.dll"), ""); got != "A.dll=0 a.dll=1" && got != "A.dll=0" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

// declared makes an archive with an entry whose header says what it is told to.
func declared(content string, change func(*zip.FileHeader)) []byte {
	var out, packed bytes.Buffer
	deflate, _ := flate.NewWriter(&packed, flate.BestSpeed)
	_, _ = deflate.Write([]byte(content))
	_ = deflate.Close()
	header := &zip.FileHeader{
		Name: "a", Method: zip.Deflate, CRC32: crc32.ChecksumIEEE([]byte(content)),
		CompressedSize64: uint64(packed.Len()), UncompressedSize64: uint64(len(content)),
	}
	change(header)
	archive := zip.NewWriter(&out)
	_, _ = archive.Create(manifest.Name)
	entry, _ := archive.CreateRaw(header)
	_, _ = entry.Write(packed.Bytes())
	_ = archive.Close()
	return out.Bytes()
}

func TestEntriesAreHeldToTheirHeaders(t *testing.T) {
	for want, change := range map[string]func(*zip.FileHeader){
		"larger than it declares":   func(h *zip.FileHeader) { h.UncompressedSize64 = 10 },
		"smaller than it declares":  func(h *zip.FileHeader) { h.UncompressedSize64++ },
		"checksum is wrong":         func(h *zip.FileHeader) { h.CRC32++ },
		"compressed data is broken": func(h *zip.FileHeader) { h.CompressedSize64 /= 2 },
		"limit of 16 GiB":           func(h *zip.FileHeader) { h.UncompressedSize64 = 1<<64 - 1 },
		"encrypted":                 func(h *zip.FileHeader) { h.Flags |= 1 },
		"unknown method 99":         func(h *zip.FileHeader) { h.Method = 99 },
	} {
		for _, size := range []int{1 << 16, 1 << 21} { // in one write, and in several
			if got, err := unpack(t, declared(strings.Repeat("x", size), change), ""); got != "" || err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("of %d bytes got %d and %v, want %q", size, len(got), err, want)
			}
		}
	}
}

func TestEntryCountIsLimited(t *testing.T) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for range nupkg.MaxEntries + 1 {
		_, _ = archive.CreateRaw(&zip.FileHeader{Name: "a"})
	}
	_ = archive.Close()
	if _, err := open(t, out.Bytes()); err == nil || !strings.Contains(err.Error(), "more entries than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestModeAndDate(t *testing.T) {
	archive, err := open(t, named("tool"))
	folder := t.TempDir()
	if err != nil || archive.Extract(t.Context(), folder, archive.Entries) != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(filepath.Join(folder, "tool"))
	if err != nil || !info.ModTime().Equal(feedtest.Date) || runtime.GOOS != "windows" && info.Mode()&0o711 != 0o700 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestDocMode(t *testing.T) {
	data := named("lib/n/A.dll", "lib/n/A.xml", "lib/n/de/A.xml", "lib/n/data.xml", "tools/T.dll", "tools/T.xml")
	for mode, want := range map[string]string{
		"Skip":     "lib/n/A.dll=0 lib/n/data.xml=3 tools/T.dll=4 tools/T.xml=5",
		"compress": "lib/n/A.dll=0 lib/n/A.xml.zip=zip of A.xml lib/n/data.xml=3 lib/n/de/A.xml.zip=zip of A.xml tools/T.dll=4 tools/T.xml=5",
	} {
		if got, err := unpack(t, data, mode); got != want || err != nil {
			t.Errorf("%s: got %q, %v", mode, got, err)
		}
	}
}

func TestContentHashLeavesOutTheSignature(t *testing.T) {
	file, signature := feedtest.Entry{Name: "a", Content: "a"}, feedtest.Entry{Name: ".signature.p7s", Content: "signed"}
	unsigned := feedtest.Zip(manifest, file)
	for _, data := range [][]byte{unsigned, feedtest.Zip(manifest, file, signature), feedtest.Zip(manifest, signature, file)} {
		archive, err := open(t, data)
		if err != nil {
			t.Fatal(err)
		}
		if whole, content, err := archive.Hashes(); whole != feedtest.Hash(data) || content != feedtest.Hash(unsigned) || err != nil {
			t.Errorf("got %s, %s, %v", whole, content, err)
		}
	}
}

func FuzzArchive(f *testing.F) {
	f.Add(named("lib/a%20b.dll", "d/", ".signature.p7s"))
	f.Add(declared("text", func(*zip.FileHeader) {}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if archive, err := open(t, data); err == nil {
			_, _, _ = archive.Hashes()
			_, _ = archive.ReadManifest()
			_, _ = unpack(t, data, "compress")
		}
	})
}

func TestLargeEntriesAreStreamed(t *testing.T) {
	content := strings.Repeat("0123456789", 500_000)
	if got, err := unpack(t, feedtest.Zip(manifest, feedtest.Entry{Name: "a", Content: content}), ""); got != "a="+content || err != nil {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}
