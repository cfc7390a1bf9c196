package watcher

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	packing "github.com/nugettask/nugettask/internal/packing/engine"
)

func TestABuildThatRewritesItsSourcesComesToRest(t *testing.T) {
	p := newLockedProject(t, "")
	s, generated := &sources{options: packing.Options{Dir: p.options.Dir, Env: p.options.Env}}, filepath.Join(p.options.Dir, "Stamp.cs")
	for build := 1; build <= restlessBuilds; build++ {
		s.scan(t.Context())
		p.write(generated, "// build "+strconv.Itoa(build))
		warnings, isLast := s.afterBuild(t.Context()), build == restlessBuilds
		if warned := len(warnings) == 1 && strings.HasPrefix(warnings[0].Error(), generated); warned != isLast {
			t.Errorf("build %d warned of %v", build, warnings)
		}
		if buildsAgain := len(s.changes()) > 0; buildsAgain == isLast {
			t.Errorf("after build %d, the changes are %q", build, s.changes())
		}
	}
	if p.write(generated, "// saved by the user"); len(s.changes()) != 1 {
		t.Errorf("after a save, the changes are %q", s.changes())
	}
}
