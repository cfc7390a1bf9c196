package packagesdk

import (
	"strings"

	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// versionsListed returns msbuild-sdks of the nearest global.json, by name in lower case. Like NuGet, it passes over what it cannot read.
func (r *Resolver) versionsListed(rec *inputs.Recorder, folder string) map[string]string {
	versions, _ := r.listed.Do(rec, folder, func(rec *inputs.Recorder) (map[string]string, error) {
		path := dotnethost.GlobalJSON(rec, folder)
		if path == "" {
			return nil, nil
		}
		data, err := rec.ReadFile(path)
		return parseVersions(path, data), err
	})
	return versions
}

func parseVersions(path string, data []byte) map[string]string {
	var file struct {
		SDKs map[string]any `json:"msbuild-sdks"`
	}
	if jsonfile.Read(path, data, &file) != nil {
		return nil
	}
	versions := map[string]string{}
	for name, value := range file.SDKs {
		if text, ok := value.(string); ok {
			versions[strings.ToLower(name)] = strings.TrimSpace(text)
		}
	}
	return versions
}
