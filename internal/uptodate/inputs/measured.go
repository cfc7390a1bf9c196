package inputs

import (
	"github.com/nugettask/nugettask/internal/file/filestat"
)

// maxFreshSize bounds the files that are hashed because their stamp is too new to rely on.
const maxFreshSize = 8 << 20

// Measured records a file that the caller has just looked at, and will read itself.
// A change of its date counts, even if the content stays.
func (r *Recorder) Measured(path string, info filestat.Info) {
	in := &input{query: query{askStamp, path}}
	in.kind, in.stamp = kindFile, stampOf(info)
	switch {
	case in.stamp.isReliable(r.disk.started):
	case info.Size <= maxFreshSize:
		content := r.disk.read(query{askContent, path})
		content.contents = nil
		r.add(content)
	default:
		in.stamp = stamp{} // No file has this stamp, so the work is done once more.
	}
	r.add(in)
}

// Stat describes a file, and records it as Measured does.
func (r *Recorder) Stat(path string) (filestat.Info, error) {
	info, err := filestat.Stat(path)
	if err == nil && info.Regular {
		r.Measured(path, info)
	} else {
		r.Stamp(path)
	}
	return info, err
}
