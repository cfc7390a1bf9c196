package jsonfile

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestWriterLaysOutAsNuGet(t *testing.T) {
	var shared Fragment
	calls := 0
	document := func(w *Writer) string {
		inner := func(w *Writer) {
			calls++
			w.Strings([]string{"a"})
		}
		w.Object()
		w.Key("text").String("é<\"\\\n\x01\u2028")
		w.Key("none").Strings(nil)
		w.Key("first").Cached(&shared, inner)
		w.Key("again").Cached(&shared, inner)
		w.EndObject()
		return strings.ReplaceAll(string(w.Bytes), "\r\n", "\n")
	}
	want := `{
  "text": "é<\"\\\n\u0001\u2028",
  "none": [],
  "first": [
    "a"
  ],
  "again": [
    "a"
  ]
}`
	if got := document(&Writer{}); got != want || calls != 1 {
		t.Errorf("after %d calls, got %s", calls, got)
	}
	if got := document(&Writer{Compact: true}); got != strings.Join(strings.Fields(want), "") {
		t.Errorf("compact: got %s", got)
	}
}

func TestReadTakesSloppyFilesAndKeepsOrder(t *testing.T) {
	var got Members[string]
	err := Read("f", []byte("\uFEFF{ // c\n\"z\": \"//\\\",}\", /* , */ \"a\": \"1\", }"), &got)
	if want := (Members[string]{{"z", `//",}`}, {"a", "1"}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for text, want := range map[string]string{"{\n  a": "f(2,3): error : invalid JSON", "{\n<<<<<<< HEAD": "f(2,1): error : the file has an unresolved merge"} {
		if err := Read("f", []byte(text), &got); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzStringsComeBack(f *testing.F) {
	f.Add(`{"a": [1,], /* c */ "b": "\"//"}`)
	f.Fuzz(func(t *testing.T, text string) {
		_ = Read("f", []byte(text), new(Members[any]))
		var w Writer
		w.String(text)
		var got string
		if err := json.Unmarshal(w.Bytes, &got); err != nil || utf8.ValidString(text) && got != text {
			t.Errorf("%q came back as %q, %v", text, got, err)
		}
	})
}
