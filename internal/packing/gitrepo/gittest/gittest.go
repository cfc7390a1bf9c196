// Package gittest makes repositories for tests with the git program. A test is skipped where there is none.
package gittest

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Repo is a working folder in a test's temporary folder.
type Repo struct {
	Dir string
	t   testing.TB
}

// New returns a repository with no commit, on the branch main.
func New(t testing.TB) Repo {
	t.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("the git program, which makes the repository, is not installed")
	}
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r := Repo{dir, t}
	r.Git("init -b main")
	return r
}

// In returns the same for a folder inside this one.
func (r Repo) In(folder string) Repo { return Repo{r.Path(folder), r.t} }

// Path returns the full path of a file.
func (r Repo) Path(name string) string { return filepath.Join(r.Dir, name) }

// Git runs commands that are separated by semicolons, and returns what the last one printed.
// A bare "commit" commits every file, or nothing, with a message of its own.
func (r Repo) Git(commands string) (output string) {
	r.t.Helper()
	for command := range strings.SplitSeq(commands, ";") {
		switch args := strings.Fields(command); {
		case len(args) == 1 && args[0] == "commit":
			r.Feed("", "add", "-A")
			output = r.Feed("", "commit", "--allow-empty", "-m", "on "+r.Feed("", "branch", "--show-current"))
		case len(args) > 0:
			output = r.Feed("", args...)
		}
	}
	return output
}

// Feed runs one command with an input. Dates are fixed, so that ids are too.
func (r Repo) Feed(input string, args ...string) string {
	r.t.Helper()
	command := exec.Command("git", append([]string{"-c", "gc.auto=0", "-c", "maintenance.auto=false", "-c", "protocol.file.allow=always"}, args...)...)
	command.Dir, command.Stdin = r.Dir, strings.NewReader(input)
	command.Env = []string{
		"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1",
		"GIT_AUTHOR_NAME=A", "GIT_AUTHOR_EMAIL=a@example.com", "GIT_AUTHOR_DATE=1700000000 +0100",
		"GIT_COMMITTER_NAME=C", "GIT_COMMITTER_EMAIL=c@example.com", "GIT_COMMITTER_DATE=1700000060 -0500",
	}
	var problems strings.Builder
	command.Stderr = &problems
	output, err := command.Output()
	if err != nil {
		r.t.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, &problems)
	}
	return strings.TrimSpace(string(output))
}

// Write replaces a file, also one that git has made read-only.
func (r Repo) Write(name, text string) {
	r.t.Helper()
	path := r.Path(name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.RemoveAll(path), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		r.t.Fatal(err)
	}
}

// Remove deletes a file or a folder.
func (r Repo) Remove(name string) {
	r.t.Helper()
	if err := os.RemoveAll(r.Path(name)); err != nil {
		r.t.Fatal(err)
	}
}
