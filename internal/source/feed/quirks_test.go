package feed_test

import (
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// serveIndex answers /index.json with these base addresses, and hands other requests to rest.
func (w *world) serveIndex(rest http.HandlerFunc, bases ...string) string {
	var resources []string
	for _, base := range bases {
		resources = append(resources, fmt.Sprintf(`{"@id": %q, "@type": "PackageBaseAddress/3.0.0"}`, base))
	}
	return w.handle(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/index.json" {
			fmt.Fprintf(w, `{"version": "3.0.0", "resources": [%s]}`, strings.Join(resources, ","))
		} else {
			rest(w, r)
		}
	}) + "/index.json"
}

func TestV2RootThatRefusesOrFails(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{}) // Its entries have the id only in the title.
	for _, status := range []int{400, 403, 405, 500} {
		address := w.handle(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/v2" || r.URL.Path == "/typo" {
				w.WriteHeader(status)
			} else {
				server.ServeHTTP(w, r)
			}
		})
		w.wantHas(w.open(source(address+"/v2"), feed.Options{}), "A", "1.0.0", true)
		if _, err := w.open(source(address+"/typo"), feed.Options{}).Versions(t.Context(), "A"); err == nil || !strings.Contains(err.Error(), http.StatusText(status)) {
			t.Errorf("where no query works either, got %v, want the root's %d", err, status)
		}
	}
}

func TestVersionInItsOwnLetterCaseAndEmptyObject(t *testing.T) {
	w := newWorld(t)
	var unknown atomic.Int32
	address := w.serveIndex(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/flat/a/index.json":
			fmt.Fprint(w, `{"versions": ["1.0.0-PR1"]}`)
		case "/flat/a/1.0.0-PR1/a.1.0.0-PR1.nupkg":
			_, _ = w.Write(feedtest.Parse("A", "1.0.0-PR1").Archive())
		default:
			unknown.Add(1)
			fmt.Fprint(w, "{}")
		}
	}, "/flat")
	f := w.open(source(address), feed.Options{})
	_, err := f.Archive(t.Context(), "A", version.MustParse("1.0.0-pr1"))
	w.check(err)
	if w.wantHas(f, "B", "1.0.0", false); unknown.Load() != 3 {
		t.Errorf("%d requests were answered with {}, want 3 and no retry", unknown.Load())
	}
}

func TestABaseAddressThatIsDownIsAskedOnce(t *testing.T) {
	w := newWorld(t, "A 1.0.0", "B 1.0.0")
	var down atomic.Int32
	fail := func(w http.ResponseWriter, _ *http.Request) {
		down.Add(1)
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	f := w.open(source(w.serveIndex(fail, "/down", w.serve(feedtest.Quirks{}).URL+"/v3/flat")), feed.Options{})
	w.wantVersions(f, "A", "[1.0.0]")
	w.wantHas(f, "B", "1.0.0", true)
	if w.wantHas(f, "C", "1.0.0", false); down.Load() != 1 {
		t.Errorf("it was asked %d times", down.Load())
	}
	_, err := w.open(source(w.serveIndex(fail, "/one", "/two")), feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrUnreachable, "NU1301", "503 Service Unavailable (tried 3 times)")
}

func TestCookieEncodingAndWarning(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	address := w.serveIndex(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-NuGet-Warning", "This feed moves in May.")
		if _, err := r.Cookie("seen"); err != nil {
			http.SetCookie(w, &http.Cookie{Name: "seen", Value: "1", Path: "/"})
			http.Redirect(w, r, r.URL.Path, http.StatusFound)
			return
		}
		plain := httptest.NewRecorder()
		server.ServeHTTP(plain, r)
		w.Header().Set("Content-Encoding", "gzip, aws-chunked")
		packed := gzip.NewWriter(w)
		_, _ = plain.Body.WriteTo(packed)
		_ = packed.Close()
	}, "/v3/flat")
	var said []string
	f := w.open(source(address), feed.Options{Log: func(d *diag.Diagnostic) { said = append(said, d.Severity.String()+" "+d.Message) }})
	w.wantVersions(f, "A", "[1.0.0]")
	_, err := f.Archive(t.Context(), "A", one)
	if want := "warning The source " + address + " says: This feed moves in May."; err != nil || !slices.Equal(said, []string{want}) {
		t.Errorf("got %v and %q, want only %q", err, said, want)
	}
}

func TestCredentialsGoToAnOriginThatTheUserNames(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	other := w.serve(feedtest.Quirks{Login: "me:secret"}).URL
	address := w.serveIndex(http.NotFound, other+"/v3/flat")
	pair := strings.TrimSuffix(address, "/index.json") + "=" + other
	for value, failure := range map[string]string{
		"":                              "set NUGETTASK_CREDENTIAL_ORIGINS to " + pair,
		"https://feed.example=" + other: "gets no credentials",
		other:                           "must hold pairs of origins",
		"https://a.example=https://b.example; " + pair: "",
	} {
		w.env = append(w.env, "NUGETTASK_CREDENTIAL_ORIGINS="+value)
		if _, err := w.open(signedIn(address, "secret"), feed.Options{NoCache: true}).Versions(t.Context(), "A"); failure == "" {
			w.check(err)
		} else {
			w.wantFailure(err, feed.ErrRefused, "NU1301", failure)
		}
	}
}

func (w *world) usePlugin(behaviour string) (program string) {
	self, err := os.Executable()
	w.check(err)
	w.env = append(w.env, "NUGET_PLUGIN_PATHS="+self, feedtest.PluginVariable+"="+behaviour)
	return self
}

func TestAProviderIsAskedAgainAfterA403(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	w.usePlugin("me:stale me:secret")
	server := w.serve(feedtest.Quirks{Login: "me:secret"})
	address := w.serveIndex(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password == "stale" {
			w.WriteHeader(http.StatusForbidden)
		} else {
			server.ServeHTTP(w, r)
		}
	}, "/v3/flat")
	w.wantVersions(w.open(source(address), feed.Options{}), "A", "[1.0.0]")
}

func TestAProvidersStandardErrorIsShown(t *testing.T) {
	w := newWorld(t)
	w.usePlugin("crash")
	var mu sync.Mutex
	var said []string
	f := w.open(source(w.serve(feedtest.Quirks{Login: "me:secret"}).URL+"/v3"), feed.Options{Log: func(d *diag.Diagnostic) {
		mu.Lock()
		defer mu.Unlock()
		said = append(said, d.Message)
	}})
	if _, err := f.Versions(t.Context(), "A"); err == nil || !slices.Equal(said, []string{"Unhandled exception.", "No libsecret."}) {
		t.Errorf("got %v and %q", err, said)
	}
}

func TestASelfContainedProviderNeedsNoDotnet(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs a link")
	}
	w := newWorld(t, "A 1.0.0")
	s := source(w.serve(feedtest.Quirks{Login: "me:secret"}).URL + "/v3")
	folder := filepath.Join(w.env.Get("HOME"), ".nuget", "plugins", "netcore", "Some.Provider")
	w.check(os.MkdirAll(folder, 0o777))
	w.check(os.Symlink(w.usePlugin("me:secret"), filepath.Join(folder, "Some.Provider")))
	w.env = append(w.env, "NUGET_PLUGIN_PATHS=")
	w.wantVersions(w.open(s, feed.Options{NoCache: true}), "A", "[1.0.0]")
	for _, name := range []string{"Some.Provider.dll", "System.Private.CoreLib.dll"} {
		w.check(os.WriteFile(filepath.Join(folder, name), nil, 0o666))
	}
	w.wantVersions(w.open(s, feed.Options{NoCache: true}), "A", "[1.0.0]")
}

func TestAFeedSaysHowItSigns(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	for reply, want := range map[string]string{
		`{"allRepositorySigned": true, "signingCertificates": [{"fingerprints": {"2.16.840.1.101.3.4.2.1": "ab"}}]}`: "{true [ab]} <nil>",
		`{}`: "the reply has no allRepositorySigned",
	} {
		address := w.handle(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/signing" {
				fmt.Fprint(w, reply)
				return
			}
			fmt.Fprintf(w, `{"version": "3.0.0", "resources": [{"@id": "%s/v3/flat", "@type": "PackageBaseAddress/3.0.0"},
				{"@id": "/signing", "@type": "RepositorySignatures/5.0.0"}]}`, server.URL)
		})
		file, err := w.open(source(address+"/index.json"), feed.Options{}).Archive(t.Context(), "A", one)
		w.check(err)
		if got := fmt.Sprint(file.FeedSigning()); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
