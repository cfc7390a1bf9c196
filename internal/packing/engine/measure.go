package engine

import (
	"cmp"
	"errors"
	"io/fs"
	"runtime"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// measure fills in and records sizes, dates and modes, on all cores. Of many failures it returns the first.
func measure(reads *inputs.Recorder, files []file) error {
	const worthAGoroutine = 256
	parts := min(runtime.GOMAXPROCS(0), len(files)/worthAGoroutine+1)
	errs := make([]error, parts)
	measurePart := func(i int) { errs[i] = measureInTurn(reads, files[len(files)*i/parts:len(files)*(i+1)/parts]) }
	var group sync.WaitGroup
	for i := 1; i < parts; i++ {
		group.Go(func() { measurePart(i) })
	}
	measurePart(0)
	group.Wait()
	return cmp.Or(errs...)
}

func measureInTurn(reads *inputs.Recorder, files []file) (err error) {
	for i := range files {
		f := &files[i]
		if f.placeholder {
			continue
		}
		if info, ok := reads.Pending(f.source); ok { // in a dry run
			f.Info = info
			continue
		}
		if f.Info, err = filestat.Stat(f.source); err == nil && f.Regular {
			reads.Measured(f.source, f.Info)
			continue
		}
		switch reads.Stamp(f.source); {
		case errors.Is(err, fs.ErrNotExist):
			return diag.Errorf(f.rule.Position, "NU5019", "%s does not exist, or is a broken link", f.source)
		case err != nil:
			return diag.Errorf(f.rule.Position, "", "%w", err)
		default:
			return diag.Errorf(f.rule.Position, "", "%s is not an ordinary file; exclude it", f.source)
		}
	}
	return nil
}
