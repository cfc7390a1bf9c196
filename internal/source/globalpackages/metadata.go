package globalpackages

import (
	"bytes"
	"encoding/json"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/filestat"
)

// MetadataFile holds an installed package's content hash and source. It is written last, so it shows that the install is whole.
const MetadataFile = ".nupkg.metadata"

type metadata struct {
	Version     int     `json:"version"`
	ContentHash string  `json:"contentHash"`
	Source      *string `json:"source"`
}

// ReadMetadata reads a .nupkg.metadata file. The hash is empty if the file is absent or damaged.
func ReadMetadata(path string) (contentHash, source string) {
	data, err := filestat.ReadFile(path, 512)
	content := metadata{Source: &source}
	if err != nil || json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &content) != nil {
		return "", ""
	}
	return content.ContentHash, source
}

// WriteMetadata writes a .nupkg.metadata file in one step. source may be empty.
func WriteMetadata(path, contentHash, source string) error {
	content := metadata{Version: 2, ContentHash: contentHash}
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
