package cli

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

// forSeeds runs a property with a few fixed seeds. Set SEEDS=200 for more.
func forSeeds(t *testing.T, property func(t *testing.T, random *rand.Rand)) {
	seeds, _ := strconv.Atoi(os.Getenv("SEEDS"))
	for seed := range max(seeds, 2) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			property(t, rand.New(rand.NewPCG(uint64(seed), 0)))
		})
	}
}

func TestWatchEqualsAFreshRun(t *testing.T) {
	forSeeds(t, func(t *testing.T, random *rand.Rand) { editUnderWatch(t, random, 40) })
}

func TestPollingEqualsAFreshRun(t *testing.T) {
	forSeeds(t, func(t *testing.T, random *rand.Rand) { editUnderWatch(t, random, 6, "--poll") })
}

func editUnderWatch(t *testing.T, random *rand.Rand, edits int, flags ...string) {
	w := newSandbox(t)
	w.background("Watching", append([]string{"watch", "All.slnx", "lib/Lib.nuspec", "-o", "feed"}, flags...)...)
	e := &editor{sandbox: w, Rand: random, packages: []string{"A@$(V)", "B@$(V)", "Late@1.0.0", "F@1.*", "Lib@1.0.0"}}
	for range edits {
		t.Log(e.edit())
		fresh := w.fresh()
		fresh.run(t.Context(), "pack", "lib/Lib.nuspec", "-o", "feed")
		_, printed := fresh.run(t.Context(), "restore", "All.slnx")
		wanted := fresh.files(true)
		if len(wanted) < 5 {
			t.Fatalf("a fresh run wrote only %d files:\n%s", len(wanted), printed)
		}
		eventually(t, func() error { return w.lacks(wanted) })
	}
}
