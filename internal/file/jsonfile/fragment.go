package jsonfile

import (
	"bytes"
	"sync/atomic"
)

// worthSharing is the size from which a fragment inside another is pointed to, not copied.
// Each project's spec holds the same prune list, which is most of it.
const worthSharing = 512

// Fragment remembers the bytes of a value that is written many times. It is safe for concurrent use.
type Fragment struct {
	byDepth [8]atomic.Pointer[pieces] // compact at 0
}

type pieces [][]byte

// inner is a fragment that was written while another was being made.
type inner struct {
	start, end int // in Writer.Bytes
	pieces     pieces
}

// Cached writes a value inside an object or array. It calls write only when f does not have the bytes yet.
func (w *Writer) Cached(f *Fragment, write func(*Writer)) {
	slot := &f.byDepth[w.depth]
	if w.Compact {
		slot = &f.byDepth[0]
	}
	w.startItem()
	start, known := len(w.Bytes), slot.Load()
	if known == nil {
		known = w.record(write)
		slot.Store(known)
	} else {
		for _, piece := range *known {
			w.Bytes = append(w.Bytes, piece...)
		}
	}
	if w.inners != nil && len(w.Bytes)-start >= worthSharing {
		w.inners = append(w.inners, inner{start, len(w.Bytes), *known})
	}
}

func (w *Writer) record(write func(*Writer)) *pieces {
	start, outer := len(w.Bytes), w.inners
	w.afterKey, w.inners = true, []inner{}
	write(w)
	var made pieces
	for _, in := range w.inners {
		made = append(append(made, bytes.Clone(w.Bytes[start:in.start])), in.pieces...)
		start = in.end
	}
	made, w.inners = append(made, bytes.Clone(w.Bytes[start:])), outer
	return &made
}
