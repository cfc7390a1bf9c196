//go:build !unix

package server

import (
	"os"

	"github.com/nugettask/nugettask/internal/base/environ"
)

func shortFolder(env environ.Env) string { return env.Get("LOCALAPPDATA") }

// checkPrivate relies on the access list that the folder inherits from the user's profile.
func checkPrivate(folder string) error {
	_, err := os.Lstat(folder)
	return err
}

func inherited() string { return "" }
