package feed_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		fault string
		tries int
		kind  error
		text  string
	}{
		{"500", 3, feed.ErrUnreachable, "500 Internal Server Error (tried 3 times)"},
		{"429", 3, feed.ErrUnreachable, "429"},
		{"cut", 3, feed.ErrUnreachable, "closed before the reply was complete"},
		{"stall", 3, feed.ErrUnreachable, "NUGETTASK_HTTP_TIMEOUT"},
		{"html", 3, feed.ErrInvalid, "web page"},
		{"short", 3, feed.ErrInvalid, "tried 3 times"},
		{"400", 1, feed.ErrInvalid, "400"},
		{"401", 1, feed.ErrRefused, "NuGetPackageSourceCredentials_web"},
		{"403", 1, feed.ErrRefused, "403"},
	} {
		for _, target := range []string{"/v3/index.json", "/a/index.json", ".nupkg"} {
			t.Run(c.fault+target, func(t *testing.T) {
				w := newWorld(t, "A 1.0.0")
				server := w.serve(feedtest.Quirks{})
				fetch := func() error {
					f := w.open(source(server.URL+"/v3/index.json"), feed.Options{})
					if _, err := f.Versions(t.Context(), "A"); err != nil {
						return err
					}
					_, err := f.Archive(t.Context(), "A", one)
					return err
				}
				if c.fault == "stall" {
					w.env = append(w.env, "NUGETTASK_HTTP_TIMEOUT=0.3")
				}
				// The fault outlasts one run, and the next run sees nothing of it in the cache.
				server.Fail(target, c.fault, 2*c.tries-1)
				err := fetch()
				w.wantFailure(err, c.kind, "NU1301", c.text)
				w.wantFailure(err, c.kind, "NU1301", server.URL+"/v3/index.json")
				w.wantRequests(server, target, c.tries)
				w.env = append(w.env, "NUGETTASK_HTTP_TIMEOUT=1")
				w.check(fetch())
			})
		}
	}
}

func TestResetsAreRetried(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	server.Fail("", "reset", 2)
	w.wantVersions(w.open(source(server.URL+"/v2"), feed.Options{}), "A", "[1.0.0]")
}

func TestAnotherPackageIsRefusedAndNotCached(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	server.Fail(".nupkg", "other", 1)
	_, err := w.open(source(server.URL+"/v3"), feed.Options{}).Archive(t.Context(), "A", one)
	w.wantFailure(err, feed.ErrInvalid, "NU1301", "it is another package: Other 9.0.0")
	_, err = w.open(source(server.URL+"/v3"), feed.Options{}).Archive(t.Context(), "A", one)
	w.check(err)
}

func TestWrongAddressIsNotAnEmptyFeed(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	for path, text := range map[string]string{"/typo/index.json": "404", "/typo": "no feed answers"} {
		_, err := w.open(source(server.URL+path), feed.Options{}).Has(t.Context(), "A", one)
		w.wantFailure(err, feed.ErrUnreachable, "NU1301", text)
	}
}

func TestMissingPageIsNotAShorterList(t *testing.T) {
	w := newWorld(t, "A 1.0.0", "A 2.0.0", "A 3.0.0")
	server := w.serve(feedtest.Quirks{NoBaseAddress: true})
	for path, page := range map[string]string{"/v2": "$skip", "/v3": "/a/1"} {
		server.Fail(page, "404", 1)
		_, err := w.open(source(server.URL+path), feed.Options{}).Versions(t.Context(), "A")
		w.wantFailure(err, feed.ErrInvalid, "NU1301", "a page of its list is missing")
	}
}

func (w *world) handle(handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	w.Cleanup(server.Close)
	return server.URL
}

func TestEndlessReplies(t *testing.T) {
	for text, handler := range map[string]http.HandlerFunc{
		"redirects more than": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/again", http.StatusFound) },
		"not an HTTP URL":     func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "file:///a", http.StatusFound) },
		"runs in a circle": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `<feed><link rel="next" href="/next" /></feed>`)
		},
		"limit of 64 MiB": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "1000000000")
			fmt.Fprint(w, strings.Repeat(" ", 1<<16))
		},
	} {
		t.Run(text, func(t *testing.T) {
			w := newWorld(t)
			_, err := w.open(source(w.handle(handler)), feed.Options{}).Versions(t.Context(), "A")
			w.wantFailure(err, feed.ErrInvalid, "NU1301", text)
		})
	}
}

func TestRetryAfterSetsTheWait(t *testing.T) {
	for header, want := range map[string]string{"7": "again in 7s", "99999": "again in 2m0s"} {
		t.Run(header, func(t *testing.T) {
			w := newWorld(t)
			address := w.handle(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Retry-After", header)
				w.WriteHeader(http.StatusTooManyRequests)
			})
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			var notice string
			_, err := w.open(source(address), feed.Options{Log: func(d *diag.Diagnostic) { notice = d.Message; cancel() }}).Versions(ctx, "A")
			if !errors.Is(err, context.Canceled) || !strings.Contains(notice, want) {
				t.Errorf("got %v and %q, want %q", err, notice, want)
			}
		})
	}
}

func TestOneCallerGivingUpDoesNotFailOthers(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	f := w.open(source(w.serve(feedtest.Quirks{}).URL+"/v3"), feed.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Versions(ctx, "A"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	w.wantVersions(f, "A", "[1.0.0]")
}

func TestTLS(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	// Its index names resources on plain HTTP.
	secure := httptest.NewUnstartedServer(w.serve(feedtest.Quirks{}))
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	s := source(secure.URL + "/v3/index.json")
	_, err := w.open(s, feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrUnreachable, "NU1301", "certificate is not trusted")
	s.SkipTLSValidation = true
	_, err = w.open(s, feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrInsecure, "NU1302", "allowInsecureConnections")
	s.AllowInsecure = true
	w.wantVersions(w.open(s, feed.Options{}), "A", "[1.0.0]")
}

func TestV2ServerThatPrefersJSON(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	address := w.handle(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.Header.Get("Accept"), "atom") {
			server.ServeHTTP(w, r)
		} else {
			fmt.Fprint(w, `{"odata.metadata": "", "value": []}`)
		}
	})
	w.wantVersions(w.open(source(address+"/v2"), feed.Options{}), "A", "[1.0.0]")
}

func TestTheListDecidesWhenADownloadFails(t *testing.T) {
	for _, status := range []string{"403", "500", "html"} {
		t.Run(status, func(t *testing.T) {
			w := newWorld(t, "A 2.0.0")
			server := w.serve(feedtest.Quirks{})
			server.Fail("a.1.0.0.nupkg", status, 9)
			w.wantHas(w.open(source(server.URL+"/v3"), feed.Options{}), "A", "1.0.0", false)
		})
	}
}
