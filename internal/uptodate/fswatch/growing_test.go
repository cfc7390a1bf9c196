package fswatch

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// growing learns of its file only in its first look, and the file comes just after that.
type growing struct {
	file      string
	hasLooked bool
}

func (g *growing) Paths(visit func(path string, listed bool)) {
	if g.hasLooked {
		visit(g.file, false)
	}
}

func (g *growing) Changed() bool {
	_, absent := os.Stat(g.file)
	if !g.hasLooked {
		g.hasLooked = os.WriteFile(g.file, nil, 0o666) == nil
	}
	return absent == nil
}

func TestPathsThatALookFindsAreWatchedToo(t *testing.T) {
	m := New(false, func(cause error) { t.Log(cause) })
	defer m.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	if err := m.Await(ctx, &growing{file: filepath.Join(t.TempDir(), "late")}); err != nil {
		t.Error("the file was never noticed")
	}
}
