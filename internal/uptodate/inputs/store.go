package inputs

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
)

// Store is the place of the record for one input and one set of options, in our cache folder.
type Store struct {
	// Program holds the stamp of this executable. Every entry must include it: another build may give other results.
	Program *Recorder

	disk *Disk
	path string // empty if there is nowhere to keep it
}

// Store returns the place for a key. The folder's name should carry the version of what the results of its entries hold.
func (d *Disk) Store(folder string, key ...any) *Store {
	s := &Store{Program: d.Recorder(), disk: d}
	cache := d.env.CacheDir()
	program, err := os.Executable()
	if cache == "" || err != nil {
		return s
	}
	s.Program.Stamp(program)
	// Options may hold secrets, so only their hash is kept, as the file's name.
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %#v", program, key))
	s.path = filepath.Join(cache, folder, hex.EncodeToString(hash[:16]))
	return s
}

// Load reads and checks the record.
func (s *Store) Load() *Record { return s.LoadIf(nil) }

// LoadIf is Load, but returns an empty record without a check if mayBeFresh refuses every entry.
func (s *Store) LoadIf(mayBeFresh func(Entry) bool) *Record {
	if s.path == "" {
		return &Record{}
	}
	return s.disk.load(s.path, mayBeFresh)
}

// Save replaces the record. Failing to is no failure of the run: it costs only time.
func (s *Store) Save(entries []Entry) {
	if s.path != "" {
		_ = s.disk.Save(s.path, entries)
	}
}
