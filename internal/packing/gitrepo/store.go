package gitrepo

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/format/objfile"
)

// maxObjectSize bounds commits, tags, trees and version files, so that a damaged size cannot use up the memory.
const maxObjectSize = 64 << 20

// ErrMissing is in the error for an object that the repository does not have.
var ErrMissing = errors.New("is missing")

var errTooLarge = errors.New("it is larger than the limit of 64 MiB")

// store finds objects, loose or packed, in an objects folder and its alternates.
type store struct {
	folder  string
	folders []string // with the alternates; nil until they are listed
	packs   []*pack
	bases   *cache.BufferLRU
}

func (s *store) readAs(want plumbing.ObjectType, id ID) ([]byte, error) {
	kind, data, err := s.read(id)
	if err == nil && kind != want {
		return nil, damaged(s.folder, "%s is a %s, and not a %s", id, kind, want)
	}
	return data, err
}

// read returns an object that matches its id. The data must not be changed.
func (s *store) read(id ID) (kind plumbing.ObjectType, data []byte, err error) {
	for range 2 {
		if err = s.list(); err != nil {
			return 0, nil, err
		}
		if kind, data, err = s.search(id); !errors.Is(err, ErrMissing) {
			break
		}
		s.close() // git gc may just have moved the object into a new pack.
		s.folders = nil
	}
	return kind, data, err
}

// search goes on after a damaged copy, since there may be a good one.
func (s *store) search(id ID) (kind plumbing.ObjectType, data []byte, failure error) {
	isGood := func(path string, err error) bool {
		if err == nil && plumbing.ComputeHash(kind, data) != id {
			err = errors.New("its content does not match its id")
		}
		switch {
		case err == nil || failure != nil || errors.Is(err, fs.ErrNotExist):
		case errors.Is(err, fs.ErrPermission):
			failure = err
		default:
			failure = damaged(path, "object %s cannot be read: %w", id, err)
		}
		return err == nil
	}
	var err error
	for _, p := range s.packs {
		if kind, data, err = p.read(id); isGood(p.path, err) {
			return kind, data, nil
		}
	}
	name := id.String()
	for _, folder := range s.folders {
		path := filepath.Join(folder, name[:2], name[2:])
		if kind, data, err = readLoose(path); isGood(path, err) {
			return kind, data, nil
		}
	}
	if failure == nil {
		failure = damaged(s.folder, "object %s %w", id, ErrMissing)
	}
	return 0, nil, failure
}

func readLoose(path string) (plumbing.ObjectType, []byte, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return 0, nil, err
	}
	reader, err := objfile.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, nil, err
	}
	defer reader.Close()
	kind, size, err := reader.Header()
	if err != nil {
		return 0, nil, err
	}
	if size < 0 || size > maxObjectSize {
		return 0, nil, errTooLarge
	}
	data := make([]byte, size)
	_, err = io.ReadFull(reader, data)
	return kind, data, err
}

// list finds the alternates and the packs, once.
func (s *store) list() error {
	if s.folders != nil {
		return nil
	}
	const maxFolders = 64 // Alternates may name each other through links.
	folders := []string{s.folder}
	s.packs, s.bases = nil, cache.NewBufferLRU(maxKeptBases)
	for i := 0; i < min(len(folders), maxFolders); i++ {
		alternates, _ := os.ReadFile(filepath.Join(folders[i], "info", "alternates"))
		for line := range strings.Lines(string(alternates)) {
			if path := resolve(folders[i], strings.TrimSpace(line)); line[0] != '#' && !slices.Contains(folders, path) {
				folders = append(folders, path)
			}
		}
		entries, err := os.ReadDir(filepath.Join(folders[i], "pack"))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for _, entry := range entries {
			if name, ok := strings.CutSuffix(entry.Name(), ".idx"); ok {
				s.packs = append(s.packs, newPack(filepath.Join(folders[i], "pack", name), len(s.packs), s.bases))
			}
		}
	}
	s.folders = folders
	return nil
}

// withFirstByte lists the ids that begin with a byte.
func (s *store) withFirstByte(first byte) (ids []ID, err error) {
	if err := s.list(); err != nil {
		return nil, err
	}
	for _, p := range s.packs {
		part, err := p.index.part(first)
		if err != nil {
			return nil, damaged(p.index.path, "%w", err)
		}
		for id := range slices.Chunk(part.ids, idSize) {
			ids = append(ids, ID(id))
		}
	}
	prefix := fmt.Sprintf("%02x", first)
	for _, folder := range s.folders {
		entries, _ := os.ReadDir(filepath.Join(folder, prefix))
		for _, entry := range entries {
			ids = append(ids, plumbing.NewHash(prefix+entry.Name()))
		}
	}
	return ids, nil
}

func (s *store) close() {
	for _, p := range s.packs {
		p.close()
		p.index.close()
	}
}
