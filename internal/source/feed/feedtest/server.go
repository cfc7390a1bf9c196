package feedtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// pageSize is small, so that clients must follow links.
const pageSize = 2

// Quirks are the ways in which real feeds differ.
type Quirks struct {
	Login           string // user:password
	APIKey          string // that a push must have
	NoBaseAddress   bool   // Artifactory
	NoFinalSlash    bool   // GitHub Packages
	NoRegistrations bool   // Nexus: they are offered, and answer 404
	Storage         bool   // Azure Artifacts: downloads redirect to an origin that refuses credentials
}

// Server serves a flat folder as a V3 feed at /v3/index.json and at /v3, and as a V2 feed at /v2.
// A file vulnerabilities.json in the folder is its audit data, and catalog.json adds to its registrations, by id/version in lower case.
// Both feeds take pushes.
type Server struct {
	URL string

	folder        string
	quirks        Quirks
	main, storage *httptest.Server

	mu       sync.Mutex
	requests []string
	pushed   []string
	faults   []*fault
}

// Serve starts a server, which reads the folder afresh for each request.
func Serve(folder string, quirks Quirks) *Server {
	s := &Server{folder: folder, quirks: quirks}
	s.storage = httptest.NewServer(http.HandlerFunc(s.serveStorage))
	s.main = httptest.NewUnstartedServer(s)
	s.URL = "http://" + s.main.Listener.Addr().String()
	s.main.Start()
	return s
}

// Close stops the server.
func (s *Server) Close() {
	s.main.CloseClientConnections()
	s.main.Close()
	s.storage.Close()
}

// Requests counts the requests so far whose path and query contain text.
func (s *Server) Requests(text string) (count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, request := range s.requests {
		if strings.Contains(request, text) {
			count++
		}
	}
	return count
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if s.misbehave(w, r, s.nextFault(r.URL.RequestURI())) {
		return
	}
	if user, password, _ := r.BasicAuth(); s.quirks.Login != "" && user+":"+password != s.quirks.Login {
		w.Header().Set("WWW-Authenticate", `Basic realm="feed"`)
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	if r.Method == http.MethodPut {
		s.takePush(w, r)
		return
	}
	if strings.HasSuffix(r.URL.Path, ".nupkg") && s.quirks.Storage {
		http.Redirect(w, r, s.storage.URL+r.URL.Path+"?sig=storage-secret", http.StatusSeeOther)
		return
	}
	s.answer(w, r)
}

func (s *Server) serveStorage(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Authorization") != "" {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	s.answer(w, r)
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request) {
	switch body := s.route(r).(type) {
	case nil:
		http.NotFound(w, r)
	case string:
		_, _ = w.Write([]byte(body))
	default:
		_ = json.NewEncoder(w).Encode(body)
	}
}

type object = map[string]any

func (s *Server) route(r *http.Request) any {
	parts := strings.Split(r.URL.Path+"////", "/")[1:]
	switch path := r.URL.Path; {
	case path == "/v3/index.json" || path == "/v3":
		return s.index()
	case path == "/v3/audit/index.json":
		return []object{{"@name": "base", "@id": s.URL + "/v3/audit/base.json", "@updated": "2024-01-01T00:00:00Z"}}
	case path == "/v3/audit/base.json":
		return read(filepath.Join(s.folder, "vulnerabilities.json"))
	case path == "/v3/search":
		return s.search(r.URL.Query().Get("q"))
	case path == "/v2":
		return `<service xmlns="http://www.w3.org/2007/app"><workspace /></service>`
	case path == "/v2/FindPackagesById()":
		return s.atom(r)
	case parts[1] == "registration" && !s.quirks.NoRegistrations:
		return s.registration(parts[2], parts[3])
	case parts[1] == "flat" && !s.quirks.NoBaseAddress && parts[3] == "index.json":
		return s.versionList(parts[2])
	case parts[1] == "flat" && !s.quirks.NoBaseAddress || parts[1] == "files":
		for _, p := range s.packages(parts[2]) {
			if parts[3] == p.version.Key() && parts[4] == parts[2]+"."+parts[3]+".nupkg" {
				return read(p.path)
			}
		}
	}
	return nil
}

func read(path string) any {
	if data, err := os.ReadFile(path); err == nil {
		return string(data)
	}
	return nil
}

func (s *Server) index() any {
	slash := "/"
	if s.quirks.NoFinalSlash {
		slash = ""
	}
	resources := []object{{"@id": s.URL + "/v3/registration" + slash, "@type": []string{"Other", "RegistrationsBaseUrl/3.6.0"}}}
	resources = append(resources, object{"@id": s.URL + "/v3/publish", "@type": "PackagePublish/2.0.0"},
		object{"@id": s.URL + "/v3/symbols", "@type": "SymbolPackagePublish/4.9.0"})
	resources = append(resources, object{"@id": s.URL + "/v3/search", "@type": "SearchQueryService"})
	if !s.quirks.NoBaseAddress {
		resources = append(resources, object{"@id": s.URL + "/v3/flat" + slash, "@type": "PackageBaseAddress/3.0.0"})
	}
	if read(filepath.Join(s.folder, "vulnerabilities.json")) != nil {
		resources = append(resources, object{"@id": s.URL + "/v3/audit/index.json", "@type": "VulnerabilityInfo/6.7.0"})
	}
	return object{"version": "3.0.0", "resources": resources}
}

// served is a file of the folder.
type served struct {
	id, path string
	version  version.Version
}

// packages takes an id in lower case.
func (s *Server) packages(id string) (found []served) {
	entries, _ := os.ReadDir(s.folder)
	for _, entry := range entries {
		path := filepath.Join(s.folder, entry.Name())
		if !strings.HasPrefix(strings.ToLower(entry.Name()), id+".") || filepath.Ext(path) == ".snupkg" {
			continue
		}
		if archive, err := nupkg.Open(path); err == nil {
			if manifest, err := archive.ReadManifest(); err == nil && strings.ToLower(manifest.ID) == id {
				found = append(found, served{manifest.ID, path, manifest.Version})
			}
			archive.Close()
		}
	}
	return found
}

func (s *Server) address(p served) string {
	return fmt.Sprintf("%s/v3/files/%[2]s/%[3]s/%[2]s.%[3]s.nupkg", s.URL, strings.ToLower(p.id), p.version.Key())
}

func (s *Server) versionList(id string) any {
	var versions []string
	for _, p := range s.packages(id) {
		versions = append(versions, p.version.Key())
	}
	if versions == nil {
		return nil
	}
	return object{"versions": versions}
}

// registration has its first page inside the index, and the others at addresses of their own.
func (s *Server) registration(id, name string) any {
	var pages []object
	for i, p := range s.packages(id) {
		if i%pageSize == 0 {
			pages = append(pages, object{"@id": fmt.Sprintf("%s/v3/registration/%s/%d", s.URL, id, len(pages)), "items": []object{}})
		}
		page := pages[len(pages)-1]
		page["items"] = append(page["items"].([]object), object{"packageContent": s.address(p), "catalogEntry": s.catalogEntry(p)})
	}
	if n, err := strconv.Atoi(name); err == nil && n < len(pages) {
		return pages[n]
	} else if name != "index.json" || pages == nil {
		return nil
	}
	for _, page := range pages[1:] {
		delete(page, "items")
	}
	return object{"items": pages}
}

// atom hides SemVer 2 versions from a client that does not ask for them.
func (s *Server) atom(r *http.Request) any {
	query := r.URL.Query()
	skip, _ := strconv.Atoi(query.Get("$skip"))
	body, n := "", 0
	for _, p := range s.packages(strings.ToLower(strings.Trim(query.Get("id"), "'"))) {
		if p.version.IsSemVer2() && query.Get("semVerLevel") != "2.0.0" {
			continue
		}
		if n++; n > skip+pageSize {
			body += fmt.Sprintf(`<link rel="next" href="%s/v2/FindPackagesById()?id=%s&amp;semVerLevel=%s&amp;$skip=%d" />`,
				s.URL, query.Get("id"), query.Get("semVerLevel"), skip+pageSize)
			break
		} else if n > skip {
			body += fmt.Sprintf(`<entry><title>%s</title><content src="%s" /><m:properties><d:Version>%s</d:Version></m:properties></entry>`,
				p.id, s.address(p), p.version.Full())
		}
	}
	return `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:d="urn:data" xmlns:m="urn:metadata">` + body + "</feed>"
}
