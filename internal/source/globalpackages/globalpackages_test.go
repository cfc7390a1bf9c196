package globalpackages

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

var beta = version.MustParse("1.0-Beta")

// machine has a packages folder, and a source with one archive.
type machine struct {
	testing.TB
	root, archive string
	env           environ.Env
	unpacked      atomic.Int32
	forgotten     atomic.Bool
}

func newMachine(t testing.TB, files ...string) *machine {
	temp := t.TempDir()
	m := &machine{TB: t, root: filepath.Join(temp, "packages"), archive: filepath.Join(temp, "a.nupkg"), env: environ.Env{"NUGET_SCRATCH=" + temp}}
	m.check(os.WriteFile(m.archive, feedtest.Package{ID: "My.A", Version: "1.0.0-beta", Files: files}.Archive(), 0o666))
	return m
}

func (m *machine) check(err error) {
	if m.Helper(); err != nil {
		m.Fatal(err)
	}
}

func (m *machine) Archive(context.Context, string, version.Version) (nupkg.File, error) {
	return nupkg.File{Path: m.archive, Source: "https://feed.test/?a&b", Forget: func() { m.forgotten.Store(true) }}, nil
}

// run starts a new run.
func (m *machine) run(fallbacks ...string) *Folders {
	return NewPool(Options{Env: m.env, Installed: func(*Package) { m.unpacked.Add(1) }}).Open(m.root, fallbacks, nil)
}

func (m *machine) install() *Package {
	m.Helper()
	p, err := m.run().Install(m.Context(), "my.a", beta, m)
	m.check(err)
	return p
}

func (m *machine) wantFiles(p *Package, own string) {
	m.Helper()
	want := strings.TrimSpace(".nupkg.metadata " + own + " my.a.1.0.0-beta.nupkg.sha512 my.a.nuspec")
	if files, err := p.Files(); strings.Join(files, " ") != want || err != nil {
		m.Errorf("got  %v, %v\nwant %s", files, err, want)
	}
}

func TestInstallThenFind(t *testing.T) {
	m := newMachine(t, "lib/b.dll", "lib.txt", "Z.txt", "empty/", "_rels/.rels", "[Content_Types].xml", "package/1.psmdcp", "old.nupkg", "lib/in.nupkg",
		".nupkg.metadata", "./.NUPKG.METADATA.", "MY.A.1.0.0-beta.nupkg.sha512", "my.a.nuspec ")
	s := m.run()
	if s.Find("My.A", beta) != nil {
		t.Fatal("found before the install")
	}
	installed, err := s.Install(t.Context(), "My.A", beta, m)
	if m.check(err); s.Find("MY.A", beta) != installed {
		t.Error("the run does not find what it installed")
	}
	data, _ := os.ReadFile(m.archive)
	hash := feedtest.Hash(data)
	for _, p := range []*Package{installed, m.run().Find("my.a", version.MustParse("1.0.0.0-BETA"))} {
		m.wantFiles(p, "Z.txt lib.txt lib/b.dll lib/in.nupkg")
		if manifest, err := p.Manifest(); err != nil || manifest.ID != "My.A" || p.Path != "my.a/1.0.0-beta" || p.ContentHash != hash {
			t.Errorf("got %+v, %v", p, err)
		}
	}
	for path, want := range map[string]string{
		installed.HashPath(): hash, installed.ArchivePath(): string(data),
		installed.file(MetadataFile): "{\n  \"version\": 2,\n  \"contentHash\": \"" + hash + "\",\n  \"source\": \"https://feed.test/?a&b\"\n}",
	} {
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("%s holds %q", path, got)
		}
	}
}

func TestHalfAnInstallThatLinksToTheDownloadIsRepaired(t *testing.T) {
	m := newMachine(t, "a")
	half := m.install()
	m.check(errors.Join(os.Remove(half.file(MetadataFile)), os.Remove(half.HashPath()), os.Remove(half.file("a"))))
	m.wantFiles(m.install(), "a")
}

func TestRunsAtOnceUnpackOnce(t *testing.T) {
	m := newMachine(t, "a")
	var all sync.WaitGroup
	for range 8 {
		s := m.run()
		for range 4 {
			all.Go(func() {
				if p, err := s.Install(t.Context(), "My.A", beta, m); err != nil {
					t.Error(err)
				} else {
					m.wantFiles(p, "a")
				}
			})
		}
	}
	if all.Wait(); m.unpacked.Load() != 1 {
		t.Errorf("unpacked %d times", m.unpacked.Load())
	}
}

func TestRemainsOfAFaultAreRepaired(t *testing.T) {
	for name, c := range map[string]struct{ remove, write string }{
		"killed while unpacking":     {MetadataFile + " my.a.1.0.0-beta.nupkg.sha512", "a"},
		"killed before the metadata": {MetadataFile, ".123.tmp"},
		"half deleted":               {MetadataFile + " a", ""},
		"damaged metadata":           {"", MetadataFile},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t, "a")
			p := m.install()
			for name := range strings.FieldsSeq(c.remove) {
				m.check(os.Remove(p.file(name)))
			}
			if c.write != "" {
				m.check(os.WriteFile(p.file(c.write), []byte("{"), 0o666))
			}
			if m.run().Find("My.A", beta) != nil || len(m.run().Versions("My.A")) > 0 {
				t.Error("the remains count as installed")
			}
			m.install()
			m.wantFiles(m.run().Find("My.A", beta), "a")
			if content, _ := p.ReadFile("a"); string(content) != "a" {
				t.Errorf("the file holds %q", content)
			}
		})
	}
}

func TestInstallOfAnOldClientIsAdopted(t *testing.T) {
	m := newMachine(t, "a")
	old := m.install()
	m.check(os.Remove(old.file(MetadataFile)))
	if p := m.run().Find("My.A", beta); p == nil || p.ContentHash != old.ContentHash || m.unpacked.Load() != 1 {
		t.Fatalf("got %+v", p)
	}
	m.wantFiles(m.run().Find("My.A", beta), "a")
}

func TestFallbackFolderIsUsedInPlace(t *testing.T) {
	fallback := newMachine(t)
	fallback.install()
	m := newMachine(t)
	s := m.run(fallback.root)
	p, err := s.Install(t.Context(), "My.A", beta, m)
	if m.check(err); p.Root != fallback.root || m.unpacked.Load() != 0 || fmt.Sprint(s.Versions("My.A")) != "[1.0.0-beta]" || s.CheckFallbacks() != nil {
		t.Errorf("got %+v", p)
	}
	if err := m.run(m.root).CheckFallbacks(); err == nil || !strings.Contains(err.Error(), "NU1301") {
		t.Errorf("got %v", err)
	}
}

func TestBadPackagesLeaveNothing(t *testing.T) {
	for _, c := range []struct{ id, file, want string }{
		{"My.B", "a", "it is another package: My.A 1.0.0-beta"},
		{"My.A", "../a", "outside the package's folder"},
		{"My.A", ".nupkg.metadata/a", "NuGet's own files"},
		{"..", "a", "is not the id and version of a package"},
		{"../My.A", "a", "is not the id and version of a package"},
	} {
		m := newMachine(t, "first", c.file)
		if _, err := m.run().Install(t.Context(), c.id, beta, m); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		if _, err := os.Stat(m.root); err == nil || m.forgotten.Load() != nupkg.SafeID(c.id) {
			t.Errorf("%v: the folder was made, or the download was kept", c)
		}
	}
}

func TestReadFileOfAnySize(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	for _, size := range []int{0, 1, 16<<10 - 1, 16 << 10, 16<<10 + 1, 1 << 20} {
		want := strings.Repeat("0123456", size/7+1)[:size]
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
		if got, err := os.ReadFile(path); string(got) != want || err != nil {
			t.Errorf("read %d bytes of %d: %v", len(got), size, err)
		}
	}
}

// BenchmarkFind is what a restore with all packages in place does for each.
func BenchmarkFind(b *testing.B) {
	m := newMachine(b, "lib/net8.0/a.dll", "lib/net8.0/a.xml", "lib/net462/a.dll", "lib/netstandard2.0/a.dll", "README.md")
	m.install()
	for b.Loop() {
		p := m.run().Find("My.A", beta)
		_, err := p.Manifest()
		m.check(err)
		_, err = p.Files()
		m.check(err)
	}
}
