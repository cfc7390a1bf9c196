package diag

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
)

// failedTo has what a file cannot be, by the name of the system call that failed.
var failedTo = map[string]string{
	"open": "opened", "openat": "opened", "mkdir": "created", "mkdirat": "created", "write": "written", "sync": "written", "close": "written",
	"read": "read", "stat": "read", "lstat": "read", "readlink": "read", "readdirent": "listed", "fdopendir": "listed",
	"remove": "removed", "unlinkat": "removed", "fork/exec": "started",
}

// Words returns an error's text as a diagnostic has it. It is for a message that quotes the error without wrapping it.
func Words(err error) string { return inPlainWords(Position{}, err.Error(), []any{err}) }

// inPlainWords rewrites those parts of a message that came from errors of Go's standard library among its operands.
func inPlainWords(at Position, message string, operands []any) string {
	for _, operand := range operands {
		if err, ok := operand.(error); ok {
			message = reword(at, message, err)
		}
	}
	return message
}

//nolint:errorlint // It unwraps by itself, to replace the text of one error alone.
func reword(at Position, message string, err error) string {
	if plain := plainWords(err); plain != "" {
		before, _, _ := strings.Cut(message, err.Error())
		if failed, ok := err.(*fs.PathError); ok && failed.Path == at.File && strings.Contains(before, "cannot") {
			plain = failed.Err.Error() // The message has said the rest.
		}
		return strings.Replace(message, err.Error(), plain, 1)
	}
	switch wrapper := err.(type) {
	case interface{ Unwrap() error }:
		return reword(at, message, wrapper.Unwrap())
	case interface{ Unwrap() []error }:
		for _, part := range wrapper.Unwrap() {
			message = reword(at, message, part)
		}
	}
	return message
}

// plainWords returns "" for an error whose own words will do.
func plainWords(err error) string {
	switch e := err.(type) { //nolint:errorlint // The caller unwraps, to replace the text of this error alone.
	case *fs.PathError:
		return fmt.Sprintf("%s cannot be %s: %v", e.Path, cmp.Or(failedTo[e.Op], "used"), e.Err)
	case *exec.Error:
		return e.Name + " is not a program that can be started"
	case *os.LinkError:
		return fmt.Sprintf("%s cannot be written: %v", e.New, e.Err)
	case *json.SyntaxError:
		return fmt.Sprintf("the JSON is broken at byte %d", e.Offset)
	case *json.UnmarshalTypeError:
		return fmt.Sprintf("the JSON has an unexpected %s at byte %d", e.Value, e.Offset)
	case interface{ ExitCode() int }:
		if e.ExitCode() > 0 {
			return fmt.Sprintf("it ended with exit code %d", e.ExitCode())
		}
	}
	if err == io.ErrUnexpectedEOF { //nolint:errorlint // As above.
		return "it ends too early"
	}
	return ""
}

// Few names the first few items for a message, and counts the rest.
func Few(items []string) string {
	const shown = 5
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}
