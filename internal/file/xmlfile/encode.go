package xmlfile

import "github.com/nugettask/nugettask/internal/file/textfile"

// EncodeLike undoes Decode: it returns a document's new text in the encoding of its original bytes.
func EncodeLike(path string, original []byte, text string) ([]byte, error) {
	return textfile.EncodeLike(path, original, declaredEncoding(original), text)
}
