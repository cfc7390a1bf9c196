package inputs

import (
	"bytes"
	"encoding/json"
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
	data, err := json.Marshal(result)
	// JSON turns a path that is not UTF-8 into another path. Without a result, the work is done again.
	if err != nil || bytes.Contains(data, []byte(`\ufffd`)) {
		data = nil
	}
	return Entry{Name: name, Reads: reads, Result: data}
}

// Decode fills in the result that NewEntry was given, and reports whether it could.
func (e Entry) Decode(result any) bool { return json.Unmarshal(e.Result, result) == nil }
