package feedtest

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
)

func (s *Server) catalogEntry(p served) object {
	var extras map[string]object
	if data, err := os.ReadFile(filepath.Join(s.folder, "catalog.json")); err == nil {
		if err := json.Unmarshal(data, &extras); err != nil {
			panic(err)
		}
	}
	entry := object{"version": p.version.Full()}
	maps.Copy(entry, extras[strings.ToLower(p.id)+"/"+p.version.Key()])
	return entry
}

// search finds the packages whose files' names contain the text.
func (s *Server) search(text string) any {
	found := []object{}
	entries, _ := os.ReadDir(s.folder)
	for _, entry := range entries {
		if !strings.Contains(strings.ToLower(entry.Name()), strings.ToLower(text)) {
			continue
		}
		if archive, err := nupkg.Open(filepath.Join(s.folder, entry.Name())); err == nil {
			if manifest, err := archive.ReadManifest(); err == nil {
				found = append(found, object{"id": manifest.ID})
			}
			archive.Close()
		}
	}
	return object{"data": found}
}
