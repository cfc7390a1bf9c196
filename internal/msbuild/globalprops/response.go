package globalprops

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const (
	responseFile = "Directory.Build.rsp"
	// maxFiles ends response files that include each other.
	maxFiles = 64
	maxSize  = 1 << 20
)

// FromResponseFile returns the properties that the nearest Directory.Build.rsp at or above a folder sets.
// Its other switches have no bearing on a restore's result.
func FromResponseFile(r *inputs.Recorder, folder string) (Set, error) {
	set := Set{}
	if path := r.FileAbove(folder, responseFile); path != "" {
		return set, set.read(r, path, new(int))
	}
	return set, nil
}

func (p Set) read(r *inputs.Recorder, path string, files *int) error {
	if *files++; *files > maxFiles {
		return diag.Errorf(diag.In(path), "MSB1013", "the response file includes itself, or more than the limit of %d others. Remove the @ line that does so.", maxFiles)
	}
	data, err := r.ReadFile(path)
	if len(data) > maxSize {
		err = fmt.Errorf("it is larger than the limit of %d MiB", maxSize>>20)
	}
	if err != nil {
		return diag.Errorf(diag.In(path), "MSB1022", "cannot read the response file: %w.", err)
	}
	text, err := textfile.Decode(path, data)
	if err == nil {
		err = textfile.MergeConflict(path, text)
	}
	if err != nil {
		return err
	}
	variable := func(name string) string {
		if strings.EqualFold(name, "MSBuildThisFileDirectory") {
			return filepath.Dir(path) + string(filepath.Separator)
		}
		return r.Getenv(name)
	}
	at := diag.In(path)
	for line := range textfile.Lines(text) {
		if at.Line++; strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		for _, word := range Words(environ.Expand(line, variable)) {
			if err := p.readWord(r, word, at, files); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p Set) readWord(r *inputs.Recorder, word string, at diag.Position, files *int) error {
	if other, ok := strings.CutPrefix(word, "@"); ok {
		if other = strings.Trim(other, `"`); !filepath.IsAbs(other) {
			other = filesearch.Resolve(filepath.Dir(at.File), other)
		}
		return p.read(r, other, files)
	}
	name, value, _ := strings.Cut(word, ":")
	if isPropertySwitch(strings.TrimLeft(name, `-/"`)) {
		if err := p.PutSwitch(value); err != nil {
			return diag.Errorf(at, "MSB1006", "the property is not valid: %w.", err)
		}
	}
	return nil
}

func isPropertySwitch(name string) bool {
	return slices.Contains([]string{"p", "property", "rp", "restoreproperty"}, strings.ToLower(name))
}

// Words splits at white space outside quotes, and keeps the quotes.
func Words(line string) []string {
	quoted := false
	return strings.FieldsFunc(line, func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && unicode.IsSpace(r)
	})
}
