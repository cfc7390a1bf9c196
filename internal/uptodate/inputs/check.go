package inputs

import (
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/base/parallel"
)

const (
	checkBatch = 128
	// Waking a thread takes as long as looking at this many paths.
	worthAThread = 400
)

// checker compares inputs with the disk, and looks at each of their folders once. It serves one goroutine.
type checker struct {
	disk    *Disk
	folders map[string]*folder
}

func newChecker(disk *Disk) *checker {
	return &checker{disk, make(map[string]*folder, checkBatch/8)}
}

// checkEach calls check for each item, on all cores if there are many. Neighbours share a checker.
func checkEach[T any](items []T, disk *Disk, check func(*checker, *T)) {
	workers := min(runtime.GOMAXPROCS(0), 1+len(items)/worthAThread)
	parallel.Each(slices.Collect(slices.Chunk(items, checkBatch)), workers, func(batch []T) {
		c := newChecker(disk)
		for i := range batch {
			check(c, &batch[i])
		}
	})
}

// compare reports whether the disk is still in the state s. renewed says that s is now cheaper to compare.
func (c *checker) compare(asked query, s *state) (same, renewed bool) {
	onlyNameCounts := s.kind == kindAbsent || asked.aspect == askKind && s.kind == kindFile
	if !onlyNameCounts {
		return s.compare(asked, c.disk)
	}
	above, _ := filepath.Split(asked.path)
	if c.folders[above] == nil {
		c.folders[above] = statFolder(above, c.disk.started)
	}
	return c.folders[above].compareKind(s, asked.path, c.disk)
}
