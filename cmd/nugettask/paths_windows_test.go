package main

import (
	"path/filepath"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() {
	// splitwork sets $DRIVE and $ROOTED to the two parts of $WORK, such as C: and \Temp\1.
	scriptCommands["splitwork"] = func(ts *testscript.TestScript, _ bool, _ []string) {
		work := ts.Getenv("WORK")
		drive := filepath.VolumeName(work)
		ts.Setenv("DRIVE", drive)
		ts.Setenv("ROOTED", work[len(drive):])
	}
}
