package main

import (
	"archive/zip"
	"fmt"
	"io/fs"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["unzip"] = unzip }

// unzip ARCHIVE prints each entry's mode and name; unzip ARCHIVE ENTRY prints that entry.
func unzip(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 1 || len(args) > 2 {
		ts.Fatalf("usage: unzip ARCHIVE [ENTRY]")
	}
	archive, err := zip.OpenReader(ts.MkAbs(args[0]))
	ts.Check(err)
	defer archive.Close()
	if len(args) == 2 {
		data, err := fs.ReadFile(archive, args[1])
		ts.Check(err)
		fmt.Fprintf(ts.Stdout(), "%s\n", data)
		return
	}
	for _, file := range archive.File {
		fmt.Fprintln(ts.Stdout(), file.Mode(), file.Name)
	}
}
