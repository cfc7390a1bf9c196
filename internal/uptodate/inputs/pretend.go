package inputs

import "io/fs"

// Pretend makes the run see data as the content of the file at path, or with nil no such file.
// It must come before the first look at that path, and the run must not be saved.
func (d *Disk) Pretend(path string, data []byte) {
	for _, aspect := range [...]aspect{askKind, askContent} {
		in := &input{query: query{aspect, path}, state: state{kind: kindFile}, contents: &contents{data: data}}
		if data == nil {
			in.kind, in.err = kindAbsent, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
		}
		d.seen.Get(in.query, func() *input { return in })
	}
}
