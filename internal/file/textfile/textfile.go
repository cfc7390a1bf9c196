// Package textfile turns the bytes of a file, as people save it, into UTF-8 text. It never guesses a code page.
package textfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Decode reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
func Decode(path string, data []byte) (string, error) { return DecodeDeclared(path, data, "") }

// DecodeDeclared is Decode for a file that names its code page, which counts when there is no byte-order mark.
func DecodeDeclared(path string, data []byte, declared string) (string, error) {
	data, hasMark := bytes.CutPrefix(data, []byte("\xEF\xBB\xBF"))
	from := wideEncoding(data)
	if from == nil && !hasMark && declared != "" && !strings.HasPrefix(strings.ToLower(declared), "utf") {
		if from = codePage(declared); from == nil {
			return "", diag.Errorf(diag.Position{File: path, Line: 1}, "", "the encoding %q is not known. Save the file as UTF-8.", declared)
		}
	}
	if from != nil {
		decoded, err := from.NewDecoder().Bytes(data)
		if err != nil {
			return "", diag.Errorf(diag.In(path), "", "the file cannot be decoded: %w. Save it as UTF-8.", err)
		}
		return string(decoded), nil
	}
	if !utf8.Valid(data) {
		return "", notUTF8(path, data)
	}
	return string(data), nil
}

// wideEncoding knows UTF-16 and UTF-32 by the mark, or by the zero bytes around a first ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xFF\xFE\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xFE\xFF")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func codePage(name string) encoding.Encoding {
	// The web's index reads Latin-1 as Windows-1252, and .NET does not.
	if strings.EqualFold(name, "iso-8859-1") || strings.EqualFold(name, "latin1") {
		return charmap.ISO8859_1
	}
	found, _ := htmlindex.Get(name)
	return found
}

func notUTF8(path string, data []byte) error {
	at := 0
	for {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return diag.Errorf(PositionAt(path, string(data), at), "",
		"byte 0x%02X is not UTF-8; the file is probably in a code page such as Windows-1252. Save it as UTF-8.", data[at])
}

// PositionAt returns the line and column of a byte offset.
func PositionAt(path, text string, offset int) diag.Position {
	before := text[:min(offset, len(text))]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	return diag.Position{File: path, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(before[lineStart:]) + 1}
}

// MergeConflict returns an error for the first conflict marker in text, or nil.
// Parsers ask once they have failed, since the marker is then the likely cause.
func MergeConflict(path, text string) error {
	at := strings.Index("\n"+text, "\n<<<<<<< ")
	if at < 0 {
		return nil
	}
	return diag.Errorf(PositionAt(path, text, at), "", "the file has an unresolved merge conflict. Resolve it and try again.")
}
