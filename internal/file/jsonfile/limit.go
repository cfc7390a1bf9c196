package jsonfile

import (
	"bytes"
	"fmt"
)

// maxValues bounds the memory of a decoded document, which for small values is a hundred times its size.
const maxValues = 1_000_000

// ErrTooManyValues is the refusal of CheckSize.
var ErrTooManyValues = fmt.Errorf("it has more values than the limit of %d", maxValues)

// CheckSize refuses a document with too many values. It counts commas and braces, also those in text.
func CheckSize(data []byte) error {
	if len(data) > maxValues && bytes.Count(data, []byte(","))+bytes.Count(data, []byte("{")) > maxValues {
		return ErrTooManyValues
	}
	return nil
}
