package minver

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/packing/gitrepo/gittest"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func versionOf(folder string, s Settings, env ...string) (Version, error) {
	return new(Calculator).Version(inputs.NewDisk(env).Recorder(), folder, s)
}

func TestVersion(t *testing.T) {
	for _, c := range []struct {
		commands string
		settings Settings
		want     string
	}{
		{"", Settings{BuildMetadata: "b"}, "0.0.0-alpha.0+b"},
		{"commit", Settings{MinimumMajorMinor: "3"}, "3.0.0-alpha.0"},
		{"commit; tag 4.1; tag 04.1.0; tag 4.1.0.0; tag 4.1.0-01; commit", Settings{}, "0.0.0-alpha.0.1"},
		{"commit; tag 4.1.7+t", Settings{BuildMetadata: "b", MinimumMajorMinor: "5.0"}, "4.1.7+t.b"},
		{"commit; tag 4.1.7+t; commit", Settings{}, "4.1.8-alpha.0.1"},
		{"commit; tag 4.1.7; commit", Settings{AutoIncrement: "Major", DefaultPreReleaseIdentifiers: "dev"}, "5.0.0-dev.1"},
		{"commit; tag 4.1.7; commit", Settings{AutoIncrement: "minor", MinimumMajorMinor: "4.2"}, "4.2.0-alpha.0.1"},
		{"commit; tag -a 4.1.7-rc.2+t -m m; commit; commit", Settings{AutoIncrement: "major"}, "4.1.7-rc.2.2"},
		{"commit; tag 4.1.7-rc.2; commit", Settings{MinimumMajorMinor: "4.3"}, "4.3.0-alpha.0.1"},
		{"commit; tag 4.1.7+t; commit", Settings{IgnoreHeight: true}, "4.1.7+t"},
		{"commit; tag 4.1.7; commit", Settings{IgnoreHeight: true, MinimumMajorMinor: "5.1"}, "5.1.0-alpha.0"},
		{"commit; tag Lib/2.0.0; tag 9.0.0", Settings{TagPrefix: "lib/"}, "2.0.0"},
		{"commit; tag 2.0.0+b; tag 2.0.0+a; tag 2.0.0-z", Settings{}, "2.0.0+a"},
		{"commit; tag 9.0.0; commit; tag 2.0.0", Settings{}, "2.0.0"},
		{"commit; tag 9.0.0", Settings{VersionOverride: "1.0.0-x+y", BuildMetadata: "b"}, "1.0.0-x+y"},
		{"commit; tag 1.0.0; checkout -b side; commit; commit; checkout main; merge --no-ff side -m m", Settings{}, "1.0.1-alpha.0.1"},
		{"commit; branch side; commit; tag 1.0.0; checkout side; commit; tag 1.1.0; commit; checkout main; merge side -m m", Settings{}, "1.1.1-alpha.0.2"},
	} {
		repo := gittest.New(t)
		repo.Git(c.commands)
		if got, err := versionOf(repo.Dir, c.settings); err != nil || got.String() != c.want {
			t.Errorf("%s, %+v: got %s, %v, want %s", c.commands, c.settings, got, err, c.want)
		}
	}
}

func TestShallowCloneCountsFromWhereItEnds(t *testing.T) {
	repo := gittest.New(t)
	repo.Git("commit; tag 1.0.0; commit; commit; commit")
	repo.Feed("", "clone", "--depth=2", "file://"+filepath.ToSlash(repo.Dir), "clone")
	if got, err := versionOf(repo.Path("clone"), Settings{}); err != nil || got.String() != "0.0.0-alpha.0.1" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestInvalidSettings(t *testing.T) {
	for want, s := range map[string]Settings{
		"MinVerAutoIncrement":     {AutoIncrement: "build"},
		"MinVerMinimumMajorMinor": {MinimumMajorMinor: "1.2.3"},
		"MinVerVersionOverride":   {VersionOverride: "1.2"},
	} {
		if _, err := versionOf(t.TempDir(), s); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestWhatOnlyGitCanTell(t *testing.T) {
	repo := gittest.New(t)
	repo.Git("commit; commit; commit")
	_, elsewhere := versionOf(repo.Dir, Settings{}, "GIT_DIR=/other")
	repo.Git("replace --graft HEAD HEAD~2")
	_, grafted := versionOf(repo.Dir, Settings{})
	repo.Git("init --object-format=sha256 new")
	_, sha256 := versionOf(repo.Path("new"), Settings{})
	for i, err := range []error{elsewhere, grafted, sha256} {
		if _, ok := errors.AsType[gitrepo.UnsupportedError](err); !ok {
			t.Errorf("%d: got %v", i, err)
		}
	}
}

func TestProjectsShareOneReadingOfTheHistory(t *testing.T) {
	repo := gittest.New(t)
	repo.Git("commit; commit; commit")
	var c Calculator
	disk := inputs.NewDisk(nil)
	for _, project := range []string{"A", "B"} {
		if got, err := c.Version(disk.Recorder(), repo.Path(project), Settings{TagPrefix: project}); err != nil || got.String() != "0.0.0-alpha.0.2" {
			t.Errorf("%s: got %s, %v", project, got, err)
		}
		repo.Remove(".git/objects")
	}
}
