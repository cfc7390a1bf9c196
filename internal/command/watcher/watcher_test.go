package watcher

import (
	"context"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

func TestAnErrorThatTheNextSaveMendsIsNotReported(t *testing.T) {
	p := newLockedProject(t, "")
	path := filepath.Join(p.options.Dir, "App.csproj")
	whole := p.read(path)
	p.write(path, strings.Replace(whole, `Include="A"`, `Include="Half"`, 1))
	finishSave := sync.OnceFunc(func() { p.write(path, whole) })
	p.options.Progress = func(int, int) { finishSave() } // By then the run has read the project.
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var first Event
	p.check(Run(ctx, Options{Restores: []restoring.Options{p.options}, Report: func(event Event) {
		first = event
		cancel()
	}}))
	if (&unreported{results: map[*job]Event{nil: first}}).hasErrors() || len(first.Restores) != 1 || len(first.Changed) > 0 {
		t.Errorf("the first event is %+v", first)
	}
}
