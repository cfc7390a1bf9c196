package feed_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

func TestMain(m *testing.M) {
	feedtest.ActAsPlugin()
	os.Exit(m.Run())
}

var one = version.MustParse("1.0.0")

// world is a folder of packages, and a machine with a cache of its own.
type world struct {
	*testing.T
	folder string
	env    environ.Env
}

func newWorld(t *testing.T, packages ...string) *world {
	t.Parallel()
	home := t.TempDir()
	w := &world{t, t.TempDir(), environ.Env{
		"HOME=" + home, "USERPROFILE=" + home, "TMPDIR=" + home, "TMP=" + home, "NUGETTASK_CACHE=" + filepath.Join(home, "cache"),
		"NUGET_ENHANCED_NETWORK_RETRY_DELAY_MILLISECONDS=0", "NUGET_ENHANCED_MAX_NETWORK_TRY_COUNT=3",
	}}
	for _, line := range packages {
		w.add(line)
	}
	return w
}

func (w *world) add(line string) string {
	path, err := feedtest.Parse(strings.Fields(line)...).WriteFlat(w.folder)
	w.check(err)
	return path
}

func (w *world) check(err error) {
	if w.Helper(); err != nil {
		w.Fatal(err)
	}
}

func (w *world) serve(quirks feedtest.Quirks) *feedtest.Server {
	server := feedtest.Serve(w.folder, quirks)
	w.Cleanup(server.Close)
	return server
}

func source(location string) *nugetconfig.Source {
	return &nugetconfig.Source{Name: "web", Location: nugetconfig.NewLocation(location), Position: diag.In("nuget.config")}
}

// open starts a new run.
func (w *world) open(source *nugetconfig.Source, options feed.Options) *feed.Feed {
	options.Env = w.env
	pool := feed.NewPool(options)
	w.Cleanup(pool.Close)
	return pool.Open(source)
}

func (w *world) wantVersions(f *feed.Feed, id, want string) {
	w.Helper()
	if got, err := f.Versions(w.Context(), id); err != nil || fmt.Sprint(got) != want {
		w.Errorf("Versions(%q) = %v, %v; want %s", id, got, err, want)
	}
}

func (w *world) wantHas(f *feed.Feed, id, v string, want bool) {
	w.Helper()
	if got, err := f.Has(w.Context(), id, version.MustParse(v)); err != nil || got != want {
		w.Errorf("Has(%s %s) = %v, %v; want %v", id, v, got, err, want)
	}
}

func (w *world) wantFailure(err, kind error, code, text string) {
	w.Helper()
	d, ok := errors.AsType[*diag.Diagnostic](err)
	if !ok || d.Code != code || !errors.Is(err, kind) || !strings.Contains(d.Message, text) {
		w.Errorf("got %v; want %s, %q and the kind %q", err, code, text, kind)
	}
}

func (w *world) wantRequests(server *feedtest.Server, text string, want int) {
	if w.Helper(); server.Requests(text) != want {
		w.Errorf("%d requests for %q, want %d", server.Requests(text), text, want)
	}
}

func TestEveryKindOfSourceGivesTheSameAnswers(t *testing.T) {
	packages := []string{"A 1.0 dep=B@2.0", "A 1.10.0", "A 1.2.0", "A 2.0.0-Beta.1+meta", "A 1.0.0.4", "A.1 0.0.0", "AB 3.0.0"}
	served := func(path string, quirks feedtest.Quirks) func(*world) string {
		return func(w *world) string { return w.serve(quirks).URL + path }
	}
	for name, place := range map[string]func(*world) string{
		"flat":      func(w *world) string { return w.folder },
		"file URL":  func(w *world) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(w.folder), "/") },
		"subfolder": func(w *world) string { return filepath.Dir(w.folder) },
		"tree": func(w *world) string {
			tree := w.TempDir()
			for _, line := range packages {
				w.check(feedtest.Parse(strings.Fields(line)...).WriteTree(tree))
			}
			w.check(os.MkdirAll(filepath.Join(tree, "a", "7.0.0"), 0o777)) // Half added.
			return tree
		},
		"V3":              served("/v3/index.json", feedtest.Quirks{}),
		"V2":              served("/v2", feedtest.Quirks{}),
		"V2 with a slash": served("/v2/", feedtest.Quirks{}),
		"Artifactory":     served("/v3", feedtest.Quirks{NoBaseAddress: true}),
		"GitHub":          served("/v3/index.json", feedtest.Quirks{NoFinalSlash: true}),
		"Nexus":           served("/v3/index.json", feedtest.Quirks{NoRegistrations: true}),
		"Azure":           served("/v3/index.json", feedtest.Quirks{Storage: true}),
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, packages...)
			f := w.open(source(place(w)), feed.Options{})
			w.wantHas(f, "a", "1.0.0", true)
			w.wantHas(f, "A", "2.0.0-beta.1", true)
			w.wantHas(f, "A", "1.1", false)
			w.wantHas(f, "../A", "1.0", false)
			w.wantVersions(f, "Absent", "[]")
			w.wantVersions(f, "A.1", "[0.0.0]")
			if versions, err := f.Versions(t.Context(), "A"); strings.ToLower(fmt.Sprint(versions)) != "[1.0.0 1.0.0.4 1.2.0 1.10.0 2.0.0-beta.1]" {
				t.Errorf("Versions = %v, %v", versions, err)
			}
			manifest, err := f.Manifest(t.Context(), "a", one)
			if err != nil || manifest.ID != "A" || manifest.Dependencies[0].Items[0].ID != "B" {
				t.Errorf("Manifest = %v, %v", manifest, err)
			}
			file, err := f.Archive(t.Context(), "A", one)
			w.check(err)
			if data, _ := os.ReadFile(file.Path); !bytes.Equal(data, feedtest.Parse(strings.Fields(packages[0])...).Archive()) {
				t.Error("the archive differs")
			}
			_, err = f.Archive(t.Context(), "A", version.MustParse("9.0"))
			w.wantFailure(err, feed.ErrAbsent, "NU1301", "A 9.0.0")
		})
	}
}

func TestFlatFolderGoesByManifests(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	w.check(os.Rename(w.add("A 2.0.0"), filepath.Join(w.folder, "a.3.0.0.NUPKG")))
	w.check(os.Rename(w.add("A 4.0.0"), filepath.Join(w.folder, "A.4.0.0-beta.symbols.nupkg")))
	f := w.open(source(w.folder), feed.Options{})
	w.wantHas(f, "A", "2.0.0", true)
	w.wantHas(f, "A", "3.0.0", false)
	w.wantVersions(f, "A", "[1.0.0 2.0.0]")

	w.check(os.WriteFile(filepath.Join(w.folder, "B.1.0.0.nupkg"), []byte("version https://git-lfs"), 0o666))
	_, err := w.open(source(w.folder), feed.Options{}).Has(t.Context(), "B", one)
	w.wantFailure(err, feed.ErrInvalid, "NU1301", "B.1.0.0.nupkg: it is not a complete zip archive")
	_, err = w.open(source(filepath.Join(w.folder, "gone")), feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrUnreachable, "NU1301", "gone cannot be used: the folder does not exist")
}

func TestNothingIsAskedTwice(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	f := w.open(source(server.URL+"/v3/index.json"), feed.Options{NoCache: true})
	var all sync.WaitGroup
	for range 20 {
		all.Go(func() {
			w.wantHas(f, "A", "1.0", true)
			w.wantVersions(f, "a", "[1.0.0]")
			_, manifestErr := f.Manifest(t.Context(), "A", one)
			if _, err := f.Archive(t.Context(), "a", one); errors.Join(manifestErr, err) != nil {
				t.Error(manifestErr, err)
			}
		})
	}
	all.Wait()
	w.wantRequests(server, "", 3)
	if _, err := os.Stat(w.env.CacheDir()); err == nil {
		t.Error("the cache was written")
	}
}

func TestCache(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	run := func(options feed.Options) *feed.Feed { return w.open(source(server.URL+"/v2"), options) }
	eachEntry := func(change func(path string) error) {
		paths, _ := filepath.Glob(filepath.Join(w.env.CacheDir(), "*", "*"))
		for _, path := range paths {
			w.check(change(path))
		}
	}
	w.wantHas(run(feed.Options{}), "A", "1.0", true)
	w.add("A 2.0.0")
	w.wantVersions(run(feed.Options{}), "A", "[1.0.0]")
	w.wantHas(run(feed.Options{}), "A", "1.0", true)
	w.wantRequests(server, "", 3)
	w.wantVersions(run(feed.Options{NoCache: true}), "A", "[1.0.0 2.0.0]")

	// A miss refreshes the list.
	w.wantHas(run(feed.Options{}), "A", "2.0", true)
	w.add("A 3.1.0")
	above, _ := version.ParseRange("(2.0,)")
	if best, ok, err := run(feed.Options{}).Best(t.Context(), "A", above); !ok || best.String() != "3.1.0" {
		t.Errorf("Best = %v, %v", best, err)
	}

	// An old entry serves only offline.
	w.add("A 4.0.0")
	eachEntry(func(path string) error { return os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour)) })
	before := server.Requests("")
	offline := run(feed.Options{Offline: true})
	w.wantVersions(offline, "A", "[1.0.0 2.0.0 3.1.0]")
	_, err := offline.Manifest(t.Context(), "A", one)
	w.check(err)
	_, err = offline.Versions(t.Context(), "B")
	w.wantFailure(err, feed.ErrOffline, "NU1301", "not in the HTTP cache")
	w.wantRequests(server, "", before)
	w.wantVersions(run(feed.Options{}), "A", "[1.0.0 2.0.0 3.1.0 4.0.0]")

	// Damage counts as absence.
	eachEntry(func(path string) error { return os.WriteFile(path, []byte("<fe"), 0o666) })
	_, err = run(feed.Options{}).Manifest(t.Context(), "A", one)
	w.check(err)
}

func TestAdvisories(t *testing.T) {
	w := newWorld(t)
	server := w.serve(feedtest.Quirks{})
	audit := func() (*feed.Advisories, error) {
		return w.open(source(server.URL+"/v3/index.json"), feed.Options{NoCache: true}).Vulnerabilities(t.Context())
	}
	if none, err := audit(); none != nil || err != nil {
		t.Errorf("without data: %v, %v", none, err)
	}
	w.check(os.WriteFile(filepath.Join(w.folder, "vulnerabilities.json"), []byte(`{"Some.Id": [
		{"url": "1", "severity": 3, "versions": "(, 2.0.0)"}, {"url": "1", "severity": 3, "versions": "[1.0.0]"},
		{"url": "2", "severity": 0, "versions": "[2.0.0, )"}, {"url": "3", "versions": "[1.0.0]"}]}`), 0o666))
	data, err := audit()
	w.check(err)
	var got []string
	for _, advisory := range data.For("some.ID", one) {
		code, severity := advisory.Code()
		got = append(got, advisory.URL, code, severity)
	}
	if want := "[1 NU1904 critical 3 NU1900 unknown]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	server.Fail("base.json", "500", 3)
	_, err = audit()
	w.wantFailure(err, feed.ErrUnreachable, "NU1900", "500")
}
