package push

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// pushTo returns the options for pushing all packages of a new folder to a handler.
func pushTo(t testing.TB, handler http.HandlerFunc) Options {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	dir := t.TempDir()
	return Options{
		Dir: dir, Paths: []string{"*.nupkg"}, Source: server.URL + "/v2", AllowInsecure: true, APIKey: "hunter2",
		Env: environ.Env{"HOME=" + dir, "USERPROFILE=" + dir, "NUGET_ENHANCED_MAX_NETWORK_TRY_COUNT=1"},
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

// writeStored writes a package with one file of that size, which is not compressed.
func writeStored(t testing.TB, dir, id string, size int64) string {
	t.Helper()
	file, err := os.Create(filepath.Join(dir, id+".nupkg"))
	if err != nil {
		t.Fatal(err)
	}
	archive := zip.NewWriter(file)
	manifest, _ := archive.Create(id + ".nuspec")
	_, manifestErr := io.WriteString(manifest, feedtest.Package{ID: id, Version: "1.0.0"}.Manifest())
	content, _ := archive.CreateHeader(&zip.FileHeader{Name: "data.bin"})
	_, err = io.CopyN(content, zeros{}, size)
	if err = errors.Join(manifestErr, err, archive.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Name()
}

func wantFailure(t *testing.T, o Options, text string) {
	t.Helper()
	if _, err := Run(t.Context(), o); err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestTheKeyFollowsARedirectOnlyWithinItsOrigin(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("another origin got the push") }))
	defer elsewhere.Close()
	for location, want := range map[string]string{"/moved": "", elsewhere.URL: "follows to another origin"} {
		o := pushTo(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/moved" {
				http.Redirect(w, r, location, http.StatusTemporaryRedirect)
			} else if _, _, err := r.FormFile("package"); err != nil || r.Header.Get("X-NuGet-ApiKey") != "hunter2" {
				w.WriteHeader(http.StatusBadRequest)
			}
		})
		writeStored(t, o.Dir, "A", 10)
		if want != "" {
			wantFailure(t, o, want)
		} else if _, err := Run(t.Context(), o); err != nil {
			t.Error(err)
		}
	}
}

func TestTheReasonInTheStatusLineIsShownWithoutTheKey(t *testing.T) {
	o := pushTo(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		connection, _, _ := http.NewResponseController(w).Hijack()
		defer connection.Close()
		_, _ = io.WriteString(connection, "HTTP/1.1 400 No licence, says hunter2\r\nContent-Length: 0\r\n\r\n")
	})
	writeStored(t, o.Dir, "A", 10)
	wantFailure(t, o, "400 Bad Request (No licence, says ***)")
}

func TestADamagedEntryStopsThePush(t *testing.T) {
	o := pushTo(t, func(http.ResponseWriter, *http.Request) { t.Error("something was sent") })
	writeStored(t, o.Dir, "A", 100)
	path := writeStored(t, o.Dir, "B", 100)
	data, _ := os.ReadFile(path)
	data[bytes.Index(data, make([]byte, 100))+50] = 1
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	wantFailure(t, o, "data.bin")
}

func TestASilentFeedTimesOut(t *testing.T) {
	o := pushTo(t, func(w http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); r.Method == http.MethodPut {
			<-r.Context().Done()
		}
		w.WriteHeader(http.StatusNotFound)
	})
	o.Timeout = 20 * time.Millisecond
	writeStored(t, o.Dir, "A", 10)
	wantFailure(t, o, "--timeout sets how long to wait")
}

func TestPackagesGoTogetherWithProgress(t *testing.T) {
	var arrived sync.WaitGroup
	arrived.Add(2)
	o := pushTo(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		arrived.Done()
		arrived.Wait()
	})
	var partly, whole atomic.Bool
	o.Progress = func(sent, total int64, _ string) {
		partly.CompareAndSwap(false, sent > 0 && sent < total/2)
		whole.CompareAndSwap(false, sent == total)
	}
	writeStored(t, o.Dir, "A", 200<<10)
	writeStored(t, o.Dir, "B", 200<<10)
	if _, err := Run(t.Context(), o); err != nil || !partly.Load() || !whole.Load() {
		t.Errorf("error %v; progress within a file: %v, to the end: %v", err, partly.Load(), whole.Load())
	}
}

func TestALargePackageWaitsForTheServersConsent(t *testing.T) {
	var requests atomic.Int32
	o := pushTo(t, func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); r.Header.Get("Expect") != "" {
			// The client closes first. On Windows, the server's close could reset the connection before the answer is read.
			connection, _, _ := http.NewResponseController(w).Hijack()
			defer connection.Close()
			_, _ = io.WriteString(connection, "HTTP/1.1 417 Expectation Failed\r\nConnection: close\r\nContent-Length: 0\r\n\r\n")
			_, _ = io.Copy(io.Discard, connection)
		} else if n, _ := io.Copy(io.Discard, r.Body); n < 2<<20 {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	writeStored(t, o.Dir, "A", 2<<20)
	if _, err := Run(t.Context(), o); err != nil || requests.Load() != 2 {
		t.Errorf("got %v after %d requests, want success after one that asks and one that does not", err, requests.Load())
	}
}

// BenchmarkPush2GiB reports all the memory that the process has taken from the system, the server's included. Run it alone.
func BenchmarkPush2GiB(b *testing.B) {
	o := pushTo(b, func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) })
	writeStored(b, o.Dir, "Large", 2<<30)
	b.SetBytes(2 << 30)
	for b.Loop() {
		if _, err := Run(b.Context(), o); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
}
