package globalpackages

import (
	"bytes"
	"encoding/json"
	"os"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

// MarkerName is the file that holds a package's content hash.
const MarkerName = ".nupkg.metadata"

type marker struct {
	Version     int     `json:"version"`
	ContentHash string  `json:"contentHash"`
	Source      *string `json:"source"`
}

// ReadMarker returns an empty hash for a marker that is absent or damaged.
func ReadMarker(path string) (contentHash, source string) {
	data, err := os.ReadFile(path)
	content := marker{Source: &source}
	if err != nil || json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &content) != nil {
		return "", ""
	}
	return content.ContentHash, source
}

// WriteMarker makes a marker appear whole. source may be empty.
func WriteMarker(path, contentHash, source string) error {
	content := marker{Version: 2, ContentHash: contentHash}
	if source != "" {
		content.Source = &source
	}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(content); err != nil {
		return err
	}
	return atomicfile.Write(path, bytes.TrimSpace(out.Bytes()))
}
