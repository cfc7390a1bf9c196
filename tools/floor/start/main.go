// Command start is the floor of every scenario: it links the main libraries that nugettask needs, and ends at once.
package main

import (
	"net/http"
	"os"

	"github.com/fsnotify/fsnotify"
	"github.com/klauspost/compress/zip"
	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
)

func main() {
	// It is never given an argument, but the linker cannot know that, and keeps the libraries' code.
	if len(os.Args) > 1 {
		zerolog.Dict().Interface("", []any{http.Get, zip.OpenReader, fsnotify.NewWatcher, (*cobra.Command).Execute}).Send()
	}
}
