package jsonfile

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestEveryCharacterComesBackFromEveryPlace(t *testing.T) {
	for r := range rune(0x100) {
		for at := range 18 {
			text := strings.Repeat("x", at) + string(r) + strings.Repeat("y", 17-at)
			var w Writer
			w.String(text)
			var got string
			if err := json.Unmarshal(w.Bytes, &got); err != nil || got != text || strings.Contains(string(w.Bytes), "\u0085") {
				t.Fatalf("%q is written as %s: %v", text, w.Bytes, err)
			}
		}
	}
}

func TestFragmentsInFragmentsGiveTheSameBytes(t *testing.T) {
	var outer, middle, large, small Fragment
	document := func(compact bool, cached func(*Writer, *Fragment, func(*Writer))) string {
		list := func(f *Fragment, items ...func(*Writer)) func(*Writer) {
			return func(w *Writer) {
				cached(w, f, func(w *Writer) {
					w.Array()
					for _, item := range items {
						item(w)
					}
					w.EndArray()
				})
			}
		}
		long := list(&large, func(w *Writer) { w.String(strings.Repeat("x", worthSharing)) })
		short := list(&small, func(w *Writer) { w.Int(1) })
		w := &Writer{Compact: compact}
		w.Array()
		for range 2 {
			list(&outer, short, long, list(&middle, long, short, long), long)(w)
		}
		w.EndArray()
		return string(w.Bytes)
	}
	for _, compact := range []bool{false, true, false} {
		want := document(compact, func(w *Writer, _ *Fragment, write func(*Writer)) { write(w) })
		if got := document(compact, (*Writer).Cached); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
