package engine

import (
	"bytes"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// nameEmptyCentralFile adds the likely cause to the errors about missing versions. Restore skips an empty import in silence,
// and some people leave this one empty on purpose, so it is not worth a warning of its own.
func nameEmptyCentralFile(entries []restorelog.Entry, reads *inputs.Recorder, project string) []restorelog.Entry {
	for i, entry := range entries {
		if entry.Code != "NU1010" && entry.Code != "NU1015" {
			continue
		}
		if path := reads.FileAbove(filepath.Dir(project), "Directory.Packages.props"); path != "" {
			if data, err := reads.ReadFile(path); err == nil && len(bytes.TrimSpace(data)) == 0 {
				entries[i].Message += " " + path + " is empty, and so gives no central versions."
			}
		}
	}
	return entries
}
