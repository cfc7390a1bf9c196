package main

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["unzip"], scriptCommands["same-packages"] = unzip, samePackages }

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

// same-packages A B compares the manifests and files of two packages. It leaves out the parts with random names, and a byte-order mark.
func samePackages(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: same-packages A B")
	}
	read := func(name string) map[string]string {
		archive, entries := openArchive(ts, name), map[string]string{}
		defer archive.Close()
		for _, file := range archive.File {
			if !strings.HasSuffix(file.Name, ".psmdcp") && file.Name != "_rels/.rels" && file.Name != "[Content_Types].xml" {
				entries[file.Name] = strings.TrimPrefix(string(readEntry(ts, archive, file.Name)), "\ufeff")
			}
		}
		return entries
	}
	if diff := cmp.Diff(read(args[0]), read(args[1])); diff != "" {
		ts.Fatalf("%s (-) and %s (+) differ:\n%s", args[0], args[1], diff)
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
