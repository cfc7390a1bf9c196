package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
)

// Read is json.Unmarshal for a file in any Unicode encoding, with comments and trailing commas.
// An error is a *diag.Diagnostic with a position.
func Read(path string, data []byte, into any) error {
	if err := CheckSize(data); err != nil {
		return diag.Errorf(diag.In(path), "", "the file cannot be read: %w.", err)
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return err
	}
	if err = json.Unmarshal(blankOutExtras([]byte(text)), into); err == nil {
		return nil
	}
	if conflict := textfile.MergeConflict(path, text); conflict != nil {
		return conflict
	}
	at := diag.In(path)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at = textfile.PositionAt(path, text, max(int(syntax.Offset)-1, 0))
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Offset > 0 {
			at = textfile.PositionAt(path, text, int(mismatch.Offset)-1)
		}
		err = fmt.Errorf("this %s is the wrong kind of value", strings.Replace(mismatch.Value, "bool", "boolean", 1))
	}
	return diag.Errorf(at, "", "invalid JSON: %w.", err)
}

// blankOutExtras turns comments and trailing commas into spaces, so that offsets stay true.
func blankOutExtras(text []byte) []byte {
	comma := -1
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '/' && i+1 < len(text) && (text[i+1] == '/' || text[i+1] == '*'):
			i = blankOutComment(text, i)
		case c == ',':
			comma = i
		case c > ' ':
			if comma >= 0 && (c == '}' || c == ']') {
				text[comma] = ' '
			}
			if comma = -1; c == '"' {
				i = endOfString(text, i)
			}
		}
	}
	return text
}

func endOfString(text []byte, at int) int {
	for at++; at < len(text) && text[at] != '"'; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return at
}

func blankOutComment(text []byte, start int) (last int) {
	end, rest := len(text), text[start+2:]
	if text[start+1] == '/' {
		if length := bytes.IndexAny(rest, "\r\n"); length >= 0 {
			end = start + 2 + length
		}
	} else if length := bytes.Index(rest, []byte("*/")); length >= 0 {
		end = start + 2 + length + 2
	}
	for i := start; i < end; i++ {
		text[i] = ' '
	}
	return end - 1
}

// Members is a JSON object that keeps the order of its members.
type Members[T any] []Member[T]

// Member is a name and its value.
type Member[T any] struct {
	Name  string
	Value T
}

// UnmarshalJSON implements json.Unmarshaler.
func (m *Members[T]) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if opening, err := decoder.Token(); err != nil || opening == nil {
		return err
	} else if opening != json.Delim('{') {
		return fmt.Errorf("an object should stand in place of %.40s", data)
	}
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		member := Member[T]{Name: name.(string)}
		if err := decoder.Decode(&member.Value); err != nil {
			if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
				mismatch.Offset = 0 // It counts from this object, and not from the file's start.
			}
			return err
		}
		*m = append(*m, member)
	}
	return nil
}
