package textfile

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// EncodeLike returns text in the encoding of original, with a byte-order mark if that has one.
// It fails if original itself would not come back byte for byte.
func EncodeLike(path string, original []byte, declared, text string) ([]byte, error) {
	was, err := DecodeDeclared(path, original, declared)
	if err != nil {
		return nil, err
	}
	encode := encoderOf(original, declared)
	if again, err := encode(was); err != nil || !bytes.Equal(again, original) {
		return nil, diag.Errorf(diag.In(path), "", "the file has bytes that its encoding does not define, and editing would change them. Save it as UTF-8.")
	}
	data, err := encode(text)
	if err != nil {
		return nil, diag.Errorf(diag.In(path), "", "the file's encoding cannot hold the new text. Save it as UTF-8.")
	}
	return data, nil
}

func encoderOf(original []byte, declared string) func(string) ([]byte, error) {
	const mark = "\uFEFF"
	with := func(to encoding.Encoding, text string) ([]byte, error) { return to.NewEncoder().Bytes([]byte(text)) }
	switch wide := wideEncoding(original); {
	case bytes.HasPrefix(original, []byte(mark)):
		return func(text string) ([]byte, error) { return []byte(mark + text), nil }
	case wide != nil:
		// These encoders always write a mark.
		written, _ := with(wide, "<")
		own := written[:len(written)/2]
		return func(text string) ([]byte, error) {
			data, err := with(wide, text)
			if !bytes.HasPrefix(original, own) {
				data = bytes.TrimPrefix(data, own)
			}
			return data, err
		}
	case declared != "" && !strings.HasPrefix(strings.ToLower(declared), "utf"):
		return func(text string) ([]byte, error) { return with(codePage(declared), text) }
	}
	return func(text string) ([]byte, error) { return []byte(text), nil }
}
