package changeset

import (
	"errors"

	"github.com/nugettask/nugettask/internal/file/xmledit"
)

// Documents are the files that are being edited, by path.
type Documents map[string]*xmledit.Document

// Open reads a file once.
func (d Documents) Open(path string) (*xmledit.Document, error) {
	if d[path] == nil {
		file, err := xmledit.Open(path)
		if err != nil {
			return nil, err
		}
		d[path] = file
	}
	return d[path], nil
}

// Changes returns the edits.
func (d Documents) Changes() (Set, error) {
	changes := Set{}
	var failures []error
	for _, file := range d {
		failures = append(failures, changes.Put(file))
	}
	return changes, errors.Join(failures...)
}
