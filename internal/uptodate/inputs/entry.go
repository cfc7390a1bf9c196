package inputs

import (
	"encoding/base64"
	"encoding/json"
	"strings"
)

// Entry is one piece of work in a record, such as the restore of a project. It need not be done again
// while nothing that it read has changed.
type Entry struct {
	Name   string
	Reads  *Recorder
	Result []byte // what the caller needs in place of doing the work
}

// NewEntry returns an entry whose result is kept as JSON.
func NewEntry(name string, reads *Recorder, result any) Entry {
	data, _ := json.Marshal(result) // If this fails, so does Decode, and the work is done again.
	return Entry{Name: name, Reads: reads, Result: data}
}

// Decode fills in the result that NewEntry was given, and reports whether it could.
func (e Entry) Decode(result any) bool { return json.Unmarshal(e.Result, result) == nil }

// Paths is a list in a result. Unlike JSON's own strings, it keeps the bytes of a name that is not UTF-8.
type Paths []string

// MarshalText ends each path with a zero byte, and gives the whole in base64.
func (p Paths) MarshalText() ([]byte, error) {
	var joined []byte
	for _, path := range p {
		joined = append(append(joined, path...), 0)
	}
	return base64.StdEncoding.AppendEncode(nil, joined), nil
}

// UnmarshalText undoes MarshalText.
func (p *Paths) UnmarshalText(text []byte) error {
	joined, err := base64.StdEncoding.AppendDecode(nil, text)
	if *p = nil; len(joined) > 0 {
		*p = strings.Split(string(joined[:len(joined)-1]), "\x00")
	}
	return err
}
