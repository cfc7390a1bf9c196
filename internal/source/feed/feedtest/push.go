package feedtest

import (
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
)

// Pushed lists the files that pushes have stored, in order.
func (s *Server) Pushed() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return append([]string{}, s.pushed...)
}

// takePush stores a package as ID.VERSION.nupkg, or a symbol package as ID.VERSION.snupkg.
// Once it has been read, it counts as a second request, "push:" and that name, for Fail and Requests.
func (s *Server) takePush(w http.ResponseWriter, r *http.Request) {
	extension := map[string]string{"/v2/": ".nupkg", "/api/v2/package/": ".nupkg", "/v3/publish/": ".nupkg", "/v3/symbols/": ".snupkg"}[r.URL.Path]
	if key := r.Header.Get("X-NuGet-ApiKey"); extension == "" {
		http.NotFound(w, r)
		return
	} else if s.quirks.APIKey != "" && key != s.quirks.APIKey {
		http.Error(w, "The key '"+key+"' is not valid.", http.StatusForbidden)
		return
	}
	received, name, err := s.receive(r)
	defer os.Remove(received)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	name += extension
	fault := s.nextFault("push:" + name)
	if fault != "lost" && s.misbehave(w, r, fault) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	status := http.StatusConflict
	if os.Link(received, filepath.Join(s.folder, name)) == nil {
		status, s.pushed = http.StatusCreated, append(s.pushed, name)
	}
	if fault == "lost" {
		panic(http.ErrAbortHandler)
	}
	w.WriteHeader(status)
}

// receive saves the first part of a form, and returns its path and its ID.VERSION.
func (s *Server) receive(r *http.Request) (path, name string, err error) {
	form, err := r.MultipartReader()
	if err != nil {
		return "", "", err
	}
	part, err := form.NextPart()
	if err != nil {
		return "", "", err
	}
	_ = os.MkdirAll(s.folder, 0o777) // The next step tells.
	file, err := os.CreateTemp(s.folder, ".upload")
	if err != nil {
		return "", "", err
	}
	defer file.Close()
	if _, err := io.Copy(file, part); err != nil {
		return file.Name(), "", err
	}
	archive, err := nupkg.Open(file.Name())
	if err != nil {
		return file.Name(), "", err
	}
	defer archive.Close()
	manifest, err := archive.ReadManifest()
	if err != nil {
		return file.Name(), "", err
	}
	return file.Name(), manifest.ID + "." + manifest.Version.String(), nil
}
