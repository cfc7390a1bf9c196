package pack

import (
	"cmp"
	"errors"
	"io/fs"
	"runtime"
	"sync"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/fastfile"
)

// measure fills in sizes, dates and modes, on all cores. Of many failures it returns the first.
func measure(files []file) error {
	const worthAGoroutine = 256
	parts := min(runtime.GOMAXPROCS(0), len(files)/worthAGoroutine+1)
	errs := make([]error, parts)
	measurePart := func(i int) { errs[i] = measureInTurn(files[len(files)*i/parts : len(files)*(i+1)/parts]) }
	var group sync.WaitGroup
	for i := 1; i < parts; i++ {
		group.Go(func() { measurePart(i) })
	}
	measurePart(0)
	group.Wait()
	return cmp.Or(errs...)
}

func measureInTurn(files []file) (err error) {
	var cursor fastfile.Cursor
	defer cursor.Close()
	for i := range files {
		f := &files[i]
		if f.placeholder {
			continue
		}
		switch f.Info, err = cursor.Stat(f.source); {
		case errors.Is(err, fs.ErrNotExist):
			return diag.Errorf(f.rule.Position, "NU5019", "%s is a broken link, or has just been removed", f.source)
		case err != nil:
			return diag.Errorf(f.rule.Position, "", "%w", err)
		case !f.Regular:
			return diag.Errorf(f.rule.Position, "", "%s is not an ordinary file; exclude it", f.source)
		}
	}
	return nil
}
