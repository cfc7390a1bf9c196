package solution

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// ansiCodePages are those in which Windows saves a .sln file. The file does not say which.
var ansiCodePages = []string{
	"windows-1252", "windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1255", "windows-1256", "windows-1257",
	"windows-1258", "windows-874", "shift_jis", "gbk", "euc-kr", "big5",
}

// decodeClassic returns the text of a .sln file. One that is not Unicode is read in the first code page
// in which the paths of its projects exist. Mostly only names differ between them, which do not matter.
func decodeClassic(r *inputs.Recorder, path string, data []byte) (string, error) {
	text, notUnicode := textfile.Decode(path, data)
	if notUnicode == nil {
		return text, nil
	}
	// A merge may have put lines in a code page into a file in UTF-8.
	if text = string(bytes.ToValidUTF8(data, []byte("\uFFFD"))); pathsExist(r, path, text) {
		return strings.TrimPrefix(text, "\uFEFF"), nil
	}
	for _, name := range ansiCodePages {
		if text, err := textfile.DecodeDeclared(path, data, name); err == nil && pathsExist(r, path, text) {
			return text, nil
		}
	}
	return "", notUnicode
}

// pathsExist looks for the projects whose paths depend on the code page.
func pathsExist(r *inputs.Recorder, path, text string) bool {
	c, err := parseClassic(path, text)
	return err == nil && !slices.ContainsFunc(c.written, func(written string) bool {
		return strings.ContainsFunc(written, func(c rune) bool { return c >= utf8.RuneSelf }) && !r.Exists(beside(path, written))
	})
}
