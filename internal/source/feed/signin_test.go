package feed_test

import (
	"crypto/tls"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func signedIn(location, password string) *nugetconfig.Source {
	s := source(location)
	s.Credentials = &nugetconfig.Credentials{Username: nugetconfig.NewSecret("me"), Password: nugetconfig.NewSecret(password)}
	return s
}

func TestCredentialsStayWithTheirOrigin(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{Login: "me:secret", Storage: true})
	w.wantHas(w.open(signedIn(server.URL+"/v3", "secret"), feed.Options{}), "A", "1.0", true)
	w.wantRequests(server, "", 3) // The challenge, the index and the package.
	w.check(filepath.WalkDir(w.env.CacheDir(), func(path string, _ fs.DirEntry, err error) error {
		if data, _ := os.ReadFile(path); strings.Contains(path+string(data), "secret") {
			t.Errorf("%s holds a secret", path)
		}
		return err
	}))

	// Another origin asks for them: one that the index names, and one behind a redirect.
	var leaked atomic.Bool
	other := w.handle(func(w http.ResponseWriter, r *http.Request) {
		leaked.CompareAndSwap(false, r.Header.Get("Authorization") != "")
		w.WriteHeader(http.StatusUnauthorized)
	})
	home := w.handle(func(w http.ResponseWriter, r *http.Request) {
		switch _, _, ok := r.BasicAuth(); {
		case !ok:
			w.WriteHeader(http.StatusUnauthorized)
		case r.URL.Path == "/redirect":
			http.Redirect(w, r, other+"/?sig=secret", http.StatusFound)
		default:
			fmt.Fprintf(w, `{"version": "3.0.0", "resources": [{"@id": %q, "@type": "PackageBaseAddress/3.0.0"}]}`, other)
		}
	})
	for _, path := range []string{"/index.json", "/redirect"} {
		_, err := w.open(signedIn(home+path, "secret"), feed.Options{}).Versions(t.Context(), "A")
		w.wantFailure(err, feed.ErrRefused, "NU1301", "gets no credentials")
		if leaked.Load() || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s leaked: %v", path, err)
		}
	}
}

func TestWrongPasswordIsSentOnceAndNeverShown(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{Login: "me:secret"})
	withUser := func(password string) string { return strings.Replace(server.URL, "//", "//me:"+password+"@", 1) }
	for i, s := range []*nugetconfig.Source{signedIn(server.URL+"/v3", "wrong"), source(withUser("wrong") + "/v3?key=wrong")} {
		f := w.open(s, feed.Options{})
		_, _ = f.Versions(t.Context(), "B")
		_, err := f.Versions(t.Context(), "A")
		w.wantFailure(err, feed.ErrRefused, "NU1301", "the credentials were refused")
		w.wantRequests(server, "", 2*(i+1))
		if strings.Contains(err.Error(), "wrong") {
			t.Errorf("the secret is in %q", err)
		}
	}
	w.wantVersions(w.open(source(withUser("secret")+"/v3"), feed.Options{}), "A", "[1.0.0]")
}

func TestWindowsSignInIsNamed(t *testing.T) {
	w := newWorld(t)
	address := w.handle(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" {
			t.Error("the password was sent")
		}
		w.Header()["Www-Authenticate"] = []string{"Negotiate", "NTLM"}
		w.WriteHeader(http.StatusUnauthorized)
	})
	_, err := w.open(signedIn(address, "secret"), feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrRefused, "NU1301", "NTLM")
}

func TestCredentialProviders(t *testing.T) {
	for behaviour, failure := range map[string]string{
		"me:secret":          "",
		"me:stale me:secret": "",
		"me:stale":           "the token from the credential provider was refused",
		"notfound":           "has no credentials (no token is cached); --interactive",
		"foreign":            "or through a credential provider",
		"crash":              "ended before it answered",
		"garbage":            "not a message of the plugin protocol",
		"silent":             "gave no answer in",
	} {
		t.Run(behaviour, func(t *testing.T) {
			w := newWorld(t, "A 1.0.0")
			self, err := os.Executable()
			w.check(err)
			w.env = append(w.env, "NUGET_PLUGIN_PATHS="+self, feedtest.PluginVariable+"="+behaviour)
			if behaviour == "silent" {
				w.env = append(w.env, "NUGET_PLUGIN_HANDSHAKE_TIMEOUT_IN_SECONDS=0.1")
			}
			address := w.serve(feedtest.Quirks{Login: "me:secret"}).URL + "/v3/index.json"
			var said string
			f := w.open(source(address), feed.Options{Log: func(d *diag.Diagnostic) { said = d.Message }})
			if failure == "" {
				w.wantVersions(f, "A", "[1.0.0]")
				if want := "Signing in to " + address + ", non-interactive: true."; said != want {
					t.Errorf("the provider said %q, want %q", said, want)
				}
				return
			}
			_, err = f.Versions(t.Context(), "A")
			if w.wantFailure(err, feed.ErrRefused, "NU1301", failure); strings.Contains(err.Error(), "by-mistake") {
				t.Errorf("the provider's output is in %q", err)
			}
		})
	}
}

func TestProviderThatCannotStartIsNamedOnce(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	provider := filepath.Join(w.folder, "provider.exe")
	w.check(os.WriteFile(provider, []byte("not a program"), 0o777))
	w.env = append(w.env, "NUGET_PLUGIN_PATHS="+provider)
	_, err := w.open(source(w.serve(feedtest.Quirks{Login: "me:secret"}).URL+"/v3"), feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrRefused, "NU1301", "the credential provider "+provider+" cannot be started (")
	if text := err.Error(); strings.Count(text, provider) != 1 || strings.Contains(text, "fork/exec") {
		t.Errorf("got %q", text)
	}
}

func TestProvidersAreFoundByConvention(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs a link")
	}
	w := newWorld(t, "A 1.0.0")
	s := source(w.serve(feedtest.Quirks{Login: "me:secret"}).URL + "/v3")
	folder := filepath.Join(w.env.Get("HOME"), ".nuget", "plugins", "netcore", "Some")
	w.check(os.MkdirAll(folder, 0o777))
	w.check(os.WriteFile(filepath.Join(folder, "Some.dll"), nil, 0o666))
	_, err := w.open(s, feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrRefused, "NU1301", "Some.dll needs .NET")

	self, err := os.Executable()
	w.check(err)
	w.check(os.Symlink(self, filepath.Join(folder, "nuget-plugin-test")))
	w.env = append(w.env, "PATH="+folder, feedtest.PluginVariable+"=me:secret")
	w.wantVersions(w.open(s, feed.Options{}), "A", "[1.0.0]")
}

func TestProxy(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	server := w.serve(feedtest.Quirks{})
	var proxied atomic.Int32
	proxy := w.handle(func(w http.ResponseWriter, r *http.Request) {
		if proxied.Add(1); r.Header.Get("Proxy-Authorization") != "Basic bWU6c2VjcmV0" {
			w.WriteHeader(http.StatusProxyAuthRequired)
			return
		}
		server.ServeHTTP(w, r)
	})
	through := func(variables ...string) *feed.Feed {
		env := append(variables, w.env...) //nolint:gocritic // A new list is meant.
		settings, err := nugetconfig.NewLoader(env).Load(inputs.NewDisk(env).Recorder(), w.folder)
		w.check(err)
		return w.open(settings.Source(server.URL+"/v3"), feed.Options{NoCache: true})
	}
	w.wantVersions(through("http_proxy="+proxy, "no_proxy=127.0.0.0/8"), "A", "[1.0.0]")
	w.wantVersions(through("http_proxy="+strings.Replace(proxy, "//", "//me:secret@", 1)), "A", "[1.0.0]")
	if proxied.Load() != 2 {
		t.Errorf("%d requests went through the proxy, want 2", proxied.Load())
	}
	_, err := through("HTTP_PROXY="+proxy).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrRefused, "NU1301", "the proxy wants a user and a password")
}

func TestClientCertificate(t *testing.T) {
	w := newWorld(t, "A 1.0.0")
	secure := httptest.NewUnstartedServer(w.serve(feedtest.Quirks{}))
	secure.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert}
	secure.StartTLS()
	defer secure.Close()
	file, err := pkcs12.Modern.Encode(secure.TLS.Certificates[0].PrivateKey, secure.Certificate(), nil, "secret")
	w.check(err)
	s := source(secure.URL + "/v3")
	s.SkipTLSValidation, s.AllowInsecure = true, true
	s.Certificate = &nugetconfig.Certificate{Path: filepath.Join(w.folder, "me.pfx"), Password: nugetconfig.NewSecret("wrong")}
	w.check(os.WriteFile(s.Certificate.Path, file, 0o600))
	_, err = w.open(s, feed.Options{}).Versions(t.Context(), "A")
	w.wantFailure(err, feed.ErrRefused, "NU1301", "its password is wrong")
	s.Certificate.Password = nugetconfig.NewSecret("secret")
	w.wantVersions(w.open(s, feed.Options{}), "A", "[1.0.0]")
}
