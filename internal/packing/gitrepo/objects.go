package gitrepo

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
)

// maxKeptTrees bounds the bytes of the trees that stay in memory for the next project of a solution.
const maxKeptTrees = 16 << 20

// Objects reads commits, trees and files. Each is checked against its id, and a commit is read only once.
//
// The few fields that we need are parsed here: go-git's package for it brings OpenPGP and a diff engine with it.
type Objects struct {
	store     store
	commits   map[ID]*Commit
	trees     map[ID]Tree
	treeBytes int
}

// Commit is a commit's place in the history.
type Commit struct {
	Tree    ID
	Parents []ID
}

// Commit reads a commit.
func (o *Objects) Commit(id ID) (*Commit, error) {
	if c := o.commits[id]; c != nil {
		return c, nil
	}
	data, err := o.store.readAs(plumbing.CommitObject, id)
	if err != nil {
		return nil, err
	}
	c, ok := &Commit{}, false
	c.Tree, data, ok = cutID(data, "tree ")
	for ok && bytes.HasPrefix(data, []byte("parent ")) {
		var parent ID
		parent, data, ok = cutID(data, "parent ")
		c.Parents = append(c.Parents, parent)
	}
	if !ok {
		return nil, damaged(o.store.folder, "commit %s is malformed", id)
	}
	if o.commits == nil {
		o.commits = map[ID]*Commit{}
	}
	o.commits[id] = c
	return c, nil
}

// cutID reads a line of a field name and an id.
func cutID(data []byte, field string) (id ID, rest []byte, ok bool) {
	line, rest, _ := bytes.Cut(data, []byte("\n"))
	digits, ok := bytes.CutPrefix(line, []byte(field))
	if !ok || len(digits) != 2*len(id) {
		return id, nil, false
	}
	_, err := hex.Decode(id[:], digits)
	return id, rest, err == nil
}

// Dates returns when a commit was written, and when it was committed.
func (o *Objects) Dates(commit ID) (authored, committed time.Time, err error) {
	data, err := o.store.readAs(plumbing.CommitObject, commit)
	if err != nil {
		return authored, committed, err
	}
	date := func(field string) time.Time {
		_, line, _ := strings.Cut(string(data), "\n"+field+" ")
		line, _, _ = strings.Cut(line, "\n")
		text, _, _ := strings.Cut(strings.TrimSpace(line[strings.LastIndex(line, ">")+1:]), " ")
		seconds, invalid := strconv.ParseInt(text, 10, 64)
		if invalid != nil {
			err = damaged(o.store.folder, "commit %s has no %s date", commit, field)
		}
		return time.Unix(seconds, 0)
	}
	authored, committed = date("author"), date("committer")
	return authored, committed, err
}

// Blob reads a file.
func (o *Objects) Blob(id ID) ([]byte, error) { return o.store.readAs(plumbing.BlobObject, id) }

// IsAmbiguous reports whether the first digits of an id are also those of another object.
func (o *Objects) IsAmbiguous(id ID, digits int) (bool, error) {
	prefix := id.String()[:digits]
	all, err := o.store.withFirstByte(id[0])
	for _, other := range all {
		if other != id && strings.HasPrefix(other.String(), prefix) {
			return true, err
		}
	}
	return false, err
}

// peel follows annotated tags to what is not one.
func (o *Objects) peel(tag string, id ID) (ID, error) {
	for o.commits[id] == nil {
		kind, data, err := o.store.read(id)
		if errors.Is(err, ErrMissing) {
			return id, damaged(o.store.folder, "the tag %s leads to %s, which %w", tag, id, ErrMissing)
		}
		if err != nil || kind != plumbing.TagObject {
			return id, err
		}
		var ok bool
		if id, _, ok = cutID(data, "object "); !ok {
			return id, damaged(o.store.folder, "the tag %s is malformed", tag)
		}
	}
	return id, nil
}
