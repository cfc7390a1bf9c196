package gitrepo

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestURL(t *testing.T) {
	const origin = "[remote \"origin\"]\n\turl = "
	for config, want := range map[string]string{
		origin + "git@github.com:a/b.git":                                        "https://github.com/a/b.git",
		origin + "https://token@GitHub.com/a/b ; a comment":                      "https://github.com/a/b",
		origin + "git@ssh.dev.azure.com:v3/org/project/repo":                     "https://dev.azure.com/org/project/_git/repo",
		origin + "ssh://me:secret@example.com:22/a.git":                          "ssh://git@example.com:22/a.git",
		origin + "../elsewhere":                                                  "",
		origin + `"C:\\repositories\\a"`:                                         "",
		origin + "gh:a/b\n[url \"https://github.com/\"]\ninsteadOf = gh:":        "https://github.com/a/b",
		"[remote \"z\"]\nurl = https://z/r\n[remote \"b\"]\nURL=\"https://b/r\"": "https://b/r",
		"": "",
	} {
		if got := (Checkout{config: parseConfig(config)}).URL(""); got != want {
			t.Errorf("%q: got %q, want %q", config, got, want)
		}
	}
}

func TestFind(t *testing.T) {
	commit := strings.Repeat("ab", 20)
	for name, c := range map[string]struct {
		files          map[string]string
		commit, branch string
		err            error
	}{
		"detached":  {map[string]string{".git/HEAD": commit}, commit, "", nil},
		"no commit": {map[string]string{".git/HEAD": "ref: refs/heads/a"}, "", "refs/heads/a", nil},
		"circle":    {map[string]string{".git/HEAD": "ref: a", ".git/a": "ref: a"}, "", "a", nil},
		"reftable":  {map[string]string{".git/HEAD": commit, ".git/config": "[extensions]\nrefStorage = reftable"}, "", "", ErrUnsupported},
		"work tree": {map[string]string{
			"src/.git": "gitdir: ../main/worktrees/w", "main/worktrees/w/HEAD": "ref: refs/heads/w",
			"main/worktrees/w/commondir": "../..", "main/refs/heads/w": commit + "\n",
		}, commit, "refs/heads/w", nil},
	} {
		dir := t.TempDir()
		for path, text := range c.files {
			path = filepath.Join(dir, path)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
				t.Fatal(err)
			}
		}
		got, err := Find(inputs.NewDisk(nil).Recorder(), filepath.Join(dir, "src", "App"))
		if got.Commit != c.commit || got.Branch != c.branch || !errors.Is(err, c.err) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}
