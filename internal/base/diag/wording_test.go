package diag

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"testing"
)

func TestErrorsOfGoAreReworded(t *testing.T) {
	for want, cause := range map[string]error{
		"/a cannot be created: permission denied":       &fs.PathError{Op: "mkdir", Path: "/a", Err: fs.ErrPermission},
		"then: /b cannot be written: permission denied": fmt.Errorf("then: %w", &os.LinkError{Op: "rename", Old: "/b.tmp", New: "/b", Err: fs.ErrPermission}),
		"the JSON is broken at byte 2":                  json.Unmarshal([]byte("{x"), new(any)),
		"the JSON has an unexpected array at byte 1":    json.Unmarshal([]byte("[]"), new(string)),
		"/a cannot be started: permission denied":       &fs.PathError{Op: "fork/exec", Path: "/a", Err: fs.ErrPermission},
		"a is not a program that can be started":        &exec.Error{Name: "a", Err: exec.ErrNotFound},
		"EOF, and then it ends too early":               fmt.Errorf("%w, and then %w", io.EOF, io.ErrUnexpectedEOF),
		"it ends too early":                             io.ErrUnexpectedEOF,
	} {
		failure, warning := Errorf(Position{}, "", "%w", cause), Warningf(Position{}, "", "%v", cause)
		if failure.Message != want || warning.Message != want || Words(cause) != want || !errors.Is(failure, cause) {
			t.Errorf("got %q and %q, want %q", failure.Message, warning.Message, want)
		}
	}
}

func TestAFileIsNotNamedTwice(t *testing.T) {
	failure := Errorf(In("/a"), "", "the file cannot be read: %w.", &fs.PathError{Op: "open", Path: "/a", Err: fs.ErrPermission})
	if want := "the file cannot be read: permission denied."; failure.Message != want {
		t.Errorf("got %q", failure.Message)
	}
}
