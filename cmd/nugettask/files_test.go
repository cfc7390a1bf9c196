package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() {
	scriptCommands["age"] = age
	scriptCommands["backup"] = backup
}

// age DAYS FOLDER makes all in a folder last read and written that long ago.
func age(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: age DAYS FOLDER")
	}
	days, err := strconv.Atoi(args[0])
	ts.Check(err)
	then := time.Now().AddDate(0, 0, -days)
	ts.Check(filepath.WalkDir(ts.MkAbs(args[1]), func(path string, _ fs.DirEntry, _ error) error { return os.Chtimes(path, then, then) }))
}

// backup FOLDER FILE EXPECTED checks a file of the one backup in a folder.
func backup(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: backup FOLDER FILE EXPECTED")
	}
	found, _ := filepath.Glob(filepath.Join(ts.MkAbs(args[0]), "*", args[1]))
	if len(found) != 1 || ts.ReadFile(found[0]) != ts.ReadFile(args[2]) {
		ts.Fatalf("the backups %q are not one copy of %s", found, args[2])
	}
}
