package gitrepo

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/packing/gitrepo/gittest"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// sample has files that are alike enough to be stored as deltas, and each kind of tag.
func sample(t *testing.T) gittest.Repo {
	repo := gittest.New(t)
	for i := range 4 {
		repo.Write("src/a.txt", strings.Repeat("a line that stays\n", 50-i)+fmt.Sprint(i))
		repo.Git("commit")
	}
	repo.Git("tag light HEAD~3; tag -a deep/annotated -m text HEAD~2; tag -a nested -m text deep/annotated")
	return repo
}

// describe reads everything that HEAD and the tags lead to.
func describe(dir string) (string, error) {
	r := inputs.NewDisk(nil).Recorder()
	h, err := new(Histories).Open(r, dir)
	if err != nil || h == nil {
		return "", err
	}
	tags, err := h.Tags(r, func(string) bool { return true })
	if err != nil {
		return "", err
	}
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		lines = append(lines, name+" "+tags[name].String())
	}
	err = h.Read(func(o *Objects) error {
		for id := h.Head; !id.IsZero(); {
			c, err := o.Commit(id)
			if err != nil {
				return err
			}
			root, err1 := o.Tree(c.Tree)
			src, err2 := o.Tree(root.Find("SRC", true).ID)
			text, err3 := o.Blob(src.Find("a.txt", false).ID)
			if err := errors.Join(err1, err2, err3); err != nil {
				return err
			}
			lines = append(lines, id.String(), string(text))
			id = append(slices.Clone(c.Parents), ID{})[0]
		}
		return nil
	})
	return strings.Join(lines, "\n"), err
}

func describeWithGit(repo gittest.Repo) string {
	var lines []string
	for tag := range strings.FieldsSeq(repo.Git("tag")) {
		lines = append(lines, tag+" "+repo.Git("rev-parse "+tag+"^{}"))
	}
	for id := range strings.FieldsSeq(repo.Git("rev-list HEAD")) {
		lines = append(lines, id, repo.Git("show "+id+":src/a.txt"))
	}
	return strings.Join(lines, "\n")
}

func TestHistoryAgreesWithGit(t *testing.T) {
	repo := sample(t)
	for _, c := range []struct{ name, commands, folder string }{
		{"loose", "", ""},
		{"deltas by id", "-c repack.useDeltaBaseOffset=false repack -adf", ""},
		{"deltas by offset, packed references", "gc --aggressive --prune=now", ""},
		{"loose references over packed", "commit; tag -f light", ""},
		{"two packs", "repack -d", ""},
		{"work tree", "worktree add --detach linked HEAD~1", "linked"},
		{"alternates", "clone --shared . shared", "shared"},
		{"submodule", "submodule add ./ module; -C module checkout HEAD~2", "module"},
	} {
		repo.Git(c.commands)
		checkout := repo.In(c.folder)
		if got, err := describe(checkout.Path("src")); err != nil || got != describeWithGit(checkout) {
			t.Errorf("%s: got %.200q, %v", c.name, got, err)
		}
	}
}

func TestOffsetsOf64Bits(t *testing.T) {
	repo := sample(t)
	repo.Git("gc")
	packs, _ := filepath.Glob(repo.Path(".git/objects/pack/*.pack"))
	os.Remove(strings.TrimSuffix(packs[0], "pack") + "idx")
	repo.Feed("", "index-pack", "--index-version=2,64", packs[0])
	if got, err := describe(repo.Dir); err != nil || got != describeWithGit(repo) {
		t.Errorf("got %.200q, %v", got, err)
	}
}

func TestDamageIsAnError(t *testing.T) {
	loose := func(repo gittest.Repo, name string) string {
		id := repo.Git("rev-parse " + name)
		return ".git/objects/" + id[:2] + "/" + id[2:]
	}
	for want, damage := range map[string]func(gittest.Repo){
		"HEAD is missing":       func(r gittest.Repo) { r.Remove(".git/HEAD") },
		"HEAD: it names":        func(r gittest.Repo) { r.Write(".git/HEAD", "\x00\x00") },
		"main: it names":        func(r gittest.Repo) { r.Write(".git/refs/heads/main", "") },
		"an id of zeros":        func(r gittest.Repo) { r.Write(".git/refs/heads/main", strings.Repeat("0", 40)) },
		"has had commits":       func(r gittest.Repo) { r.Remove(".git/refs/heads/main") },
		"light: it names":       func(r gittest.Repo) { r.Write(".git/refs/tags/light", "12ab") },
		"the tag nested leads":  func(r gittest.Repo) { r.Remove(loose(r, "nested")) },
		"line 1 is cut off":     func(r gittest.Repo) { r.Write(".git/packed-refs", r.Git("rev-parse HEAD")+" refs/tags/1.0.1") },
		"line 1 is no ref":      func(r gittest.Repo) { r.Write(".git/packed-refs", "12ab refs/tags/1.0.0\n") },
		"is no commit":          func(r gittest.Repo) { r.Write(".git/shallow", "12ab\n") },
		"which is no repo":      func(r gittest.Repo) { r.Write("src/.git", "gitdir: ../gone") },
		"is missing":            func(r gittest.Repo) { r.Remove(loose(r, "HEAD~1")) },
		"cannot be read":        func(r gittest.Repo) { r.Write(loose(r, "HEAD~1"), "") },
		"is a tree, and not a ": func(r gittest.Repo) { r.Write(".git/HEAD", r.Git("rev-parse HEAD:src")) },
		"does not match its id": func(r gittest.Repo) {
			other, _ := os.ReadFile(r.Path(loose(r, "HEAD~2")))
			r.Write(loose(r, "HEAD~1"), string(other))
		},
	} {
		repo := sample(t)
		damage(repo)
		if _, err := describe(repo.Path("src")); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "is damaged") {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestDamagedPackIsNeverMisread(t *testing.T) {
	repo := sample(t)
	repo.Git("gc --aggressive")
	want := describeWithGit(repo)
	for _, extension := range []string{"pack", "idx"} {
		paths, _ := filepath.Glob(repo.Path(".git/objects/pack/*." + extension))
		name, _ := filepath.Rel(repo.Dir, paths[0])
		good, _ := os.ReadFile(paths[0])
		failures := 0
		for i := 0; i < len(good); i += 7 {
			flipped := slices.Clone(good)
			flipped[i] ^= 1 << (i % 8)
			for _, data := range [][]byte{flipped, good[:i]} {
				repo.Write(name, string(data))
				got, err := describe(repo.Dir)
				if err != nil {
					failures++
				}
				if err == nil && got != want || err != nil && !strings.Contains(err.Error(), "is damaged") {
					t.Fatalf("%s, byte %d: got %.80q, %v", extension, i, got, err)
				}
			}
		}
		if repo.Write(name, string(good)); failures == 0 {
			t.Errorf("no damage to the %s was noticed", extension)
		}
	}
}

func TestObjectsMayMoveToAPackMeanwhile(t *testing.T) {
	repo := sample(t)
	h, err := new(Histories).Open(inputs.NewDisk(nil).Recorder(), repo.Dir)
	if err != nil {
		t.Fatal(err)
	}
	err = h.Read(func(o *Objects) error {
		head, err := o.Commit(h.Head)
		if err == nil {
			repo.Git("gc --prune=now")
			_, err = o.Commit(head.Parents[0])
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}
