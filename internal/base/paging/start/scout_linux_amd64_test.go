package start

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// probe is a running testdata/probe.
type probe struct {
	pid    int
	output io.Reader
	end    func()
}

// startProbe starts it on these cores, with a slack that it has not inherited.
func startProbe(t *testing.T, program string, cores *unix.CPUSet) probe {
	runtime.LockOSThread() // Never unlocked, so that the thread ends with the test.
	must(t, unix.SchedSetaffinity(0, cores))
	command := exec.Command("sh", "-c", `echo 70000 >/proc/self/timerslack_ns && exec "$0"`, program)
	var complaints strings.Builder
	command.Stderr = &complaints
	input, err := command.StdinPipe()
	must(t, err)
	output, err := command.StdoutPipe()
	must(t, err)
	must(t, command.Start())
	return probe{command.Process.Pid, output, func() {
		input.Close()
		if err := command.Wait(); err != nil {
			t.Fatal(err, complaints.String())
		}
	}}
}

func (p probe) threads() (ids []int) {
	entries, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.pid))
	for _, entry := range entries {
		id, _ := strconv.Atoi(entry.Name())
		ids = append(ids, id)
	}
	return ids
}

func blockedSignals(thread int) string {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", thread))
	return regexp.MustCompile("SigBlk:.*").FindString(string(status))
}

// The spare page is the only mapping below 4 GiB that wants huge pages.
var sparePage = regexp.MustCompile(`(?m)^[0-9a-f]{8}-.*\n(?:[A-UW-Z].*\n)*VmFlags:.* hg`)

// state is what the scout leaves behind, or must not.
type state struct{ hasSparePage, hasOddThread bool }

func (p probe) state(t *testing.T, cores *unix.CPUSet) (s state) {
	maps, err := os.ReadFile(fmt.Sprintf("/proc/%d/smaps", p.pid))
	must(t, err)
	s.hasSparePage = sparePage.Match(maps)
	for _, id := range p.threads() {
		var has unix.CPUSet
		if unix.SchedGetaffinity(id, &has) != nil || has != *cores || blockedSignals(id) != blockedSignals(unix.Gettid()) {
			s.hasOddThread = true
		}
	}
	return s
}

// The scout is only in a build without cgo, which a test is usually not.
func TestScout(t *testing.T) {
	var all, one unix.CPUSet
	must(t, unix.SchedGetaffinity(0, &all))
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil || all.Count() < 2 {
		t.Skip("it takes huge pages and two cores to see the scout")
	}
	for core := 0; one.Count() == 0; core++ {
		if all.IsSet(core) {
			one.Set(core)
		}
	}
	_, err := os.ReadDir(".") // So that go test keeps no result across a change to the assembly.
	must(t, err)
	program := filepath.Join(t.TempDir(), "probe")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", program, "./testdata/probe")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	must(t, build.Run())

	// The first fails if a new runtime no longer calls the hook.
	for name, cores := range map[string]*unix.CPUSet{"is sent and leaves the threads as they were": &all, "stays away from one core": &one} {
		t.Run(name, func(t *testing.T) {
			p := startProbe(t, program, cores)
			defer p.end()
			if slack, _ := io.ReadAll(p.output); string(slack) != "70000\n" {
				t.Errorf("the main thread's slack is %q", slack)
			}
			want := state{hasSparePage: cores == &all}
			for tries := 0; p.state(t, cores) != want; tries++ { // The scout may still be under way.
				if time.Sleep(10 * time.Millisecond); tries == 500 {
					t.Fatalf("got %+v, want %+v", p.state(t, cores), want)
				}
			}
		})
	}
	t.Run("takes no signal", func(t *testing.T) {
		for range 30 {
			p := startProbe(t, program, &all)
			for began := time.Now(); time.Since(began) < 20*time.Millisecond; {
				for _, id := range p.threads() {
					_ = unix.Tgkill(p.pid, id, unix.SIGWINCH) // The thread may have ended.
				}
			}
			p.end()
		}
	})
}
