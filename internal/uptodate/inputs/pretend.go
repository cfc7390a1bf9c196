package inputs

import "io/fs"

// Pretend makes the run see data as the content of the file at path, or with nil no such file.
// It must come before the first look at that path, and the run must not be saved.
func (d *Disk) Pretend(path string, data []byte) {
	for _, how := range [...]look{lookKind, lookContent} {
		o := &observation{question: question{how, path}, answer: answer{kind: kindFile}, reading: &reading{data: data}}
		if data == nil {
			o.kind, o.err = kindAbsent, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
		}
		d.seen.Get(o.question, func() *observation { return o })
	}
}
