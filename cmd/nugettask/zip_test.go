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
	archive := openArchive(ts, args[0])
	defer archive.Close()
	if len(args) == 2 {
		fmt.Fprintf(ts.Stdout(), "%s\n", readEntry(ts, archive, args[1]))
		return
	}
	for _, file := range archive.File {
		fmt.Fprintln(ts.Stdout(), file.Mode(), file.Name)
	}
}

func openArchive(ts *testscript.TestScript, name string) *zip.ReadCloser {
	archive, err := zip.OpenReader(ts.MkAbs(name))
	ts.Check(err)
	return archive
}

func readEntry(ts *testscript.TestScript, archive *zip.ReadCloser, name string) []byte {
	data, err := fs.ReadFile(archive, name)
	ts.Check(err)
	return data
}
