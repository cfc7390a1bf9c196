package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/cli/server/servertest"
)

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// rig is a server whose commands print their first argument, and then wait to be released or cancelled.
type rig struct {
	*testing.T
	env       environ.Env
	dir       string
	socket    string
	began     chan string
	release   chan struct{}
	cancelled chan string
	ended     chan Ending
	interrupt context.CancelFunc
}

func start(t *testing.T, idle time.Duration) *rig {
	servertest.NeedSockets(t)
	r := &rig{T: t, dir: t.TempDir(), began: make(chan string, 99), release: make(chan struct{}), cancelled: make(chan string, 99), ended: make(chan Ending, 1)}
	r.env = environ.Env{placeVariable + "=" + filepath.Join(r.dir, "s")}
	ctx, interrupt := context.WithCancel(context.Background())
	r.interrupt = interrupt
	ready := make(chan string, 1)
	var serving sync.WaitGroup
	serving.Go(func() {
		defer close(ready)
		ending, err := Serve(ctx, Options{Env: r.env, Version: "v", IdleTimeout: idle, Run: r.run, Ready: func(socket string) { ready <- socket }})
		if r.ended <- ending; err != nil {
			t.Error(err)
		}
	})
	r.socket = <-ready
	t.Cleanup(func() {
		interrupt()
		serving.Wait()
		_ = os.RemoveAll(filepath.Dir(r.socket))
	})
	return r
}

func (r *rig) run(ctx context.Context, c Command, show func(Output)) int {
	show(Output{Stdout: c.Args[0]})
	r.began <- c.Args[0]
	select {
	case <-r.release:
	case <-ctx.Done():
		r.cancelled <- c.Args[0]
	}
	return len(c.Args[0])
}

// ask gives "output exit error" once the command is over.
func (r *rig) ask(ctx context.Context, version, arg string) <-chan string {
	client, err := Dial(r.env)
	must(r.T, err)
	answer := make(chan string, 1)
	go func() {
		defer client.Close()
		var shown string
		exit, err := client.Run(ctx, version, Command{Args: []string{arg}, Dir: r.dir}, func(o Output) { shown += o.Stdout })
		answer <- fmt.Sprint(shown, " ", exit, " ", err)
	}()
	return answer
}

func (r *rig) status() Status {
	client, err := Dial(r.env)
	must(r.T, err)
	defer client.Close()
	status, err := client.Status(r.Context())
	must(r.T, err)
	return status
}

func expect[T any](t *testing.T, from <-chan T, prefix string) {
	t.Helper()
	select {
	case got := <-from:
		if !strings.HasPrefix(fmt.Sprint(got), prefix) {
			t.Fatalf("got %v, want %s", got, prefix)
		}
	case <-time.After(20 * time.Second):
		t.Fatalf("got nothing, want %s", prefix)
	}
}

// A request counts as active just before it joins a run, so now and then one comes too late to share. Hence the tries.
func TestEqualRequestsShareTheNextRun(t *testing.T) {
	var got Status
	for range 20 {
		if got = askSixEqualAndAnother(t); got.Requests != 7 || got.Runs <= 3 {
			break
		}
	}
	if got.Requests != 7 || got.Runs != 3 {
		t.Errorf("got %d requests in %d runs, want 7 in 3", got.Requests, got.Runs)
	}
}

func askSixEqualAndAnother(t *testing.T) Status {
	r := start(t, 0)
	first := r.ask(t.Context(), "v", "same")
	expect(t, r.began, "same")
	var later []<-chan string
	for range 5 {
		later = append(later, r.ask(t.Context(), "v", "same"))
	}
	for r.status().Active < 6 {
		time.Sleep(time.Millisecond)
	}
	other := r.ask(t.Context(), "v", "another")
	expect(t, r.began, "another")
	close(r.release)
	for _, answer := range append(later, first) {
		expect(t, answer, "same 4 <nil>")
	}
	expect(t, other, "another 7 <nil>")
	return r.status()
}

func TestARunEndsWithItsLastFollower(t *testing.T) {
	rs := runs{}
	began, release := make(chan context.Context), make(chan struct{})
	rs.work = func(ctx context.Context, _ Command, _ func(Output)) int {
		began <- ctx
		<-release
		return 0
	}
	first := rs.join(Command{})
	<-began
	second, third := rs.join(Command{}), rs.join(Command{})
	release <- struct{}{}
	ctx := <-began
	if rs.leave(second); first == second || second != third || ctx.Err() != nil {
		t.Errorf("the two that waited must share a new run, which goes on for one of them")
	}
	if rs.leave(third); ctx.Err() == nil {
		t.Error("the run goes on for nobody")
	}
	close(release)
	rs.wait()
}

func TestAClientThatLeavesCancels(t *testing.T) {
	r := start(t, 0)
	ctx, cancel := context.WithCancel(t.Context())
	answer := r.ask(ctx, "v", "slow")
	expect(t, r.began, "slow")
	cancel()
	expect(t, r.cancelled, "slow")
	if got := <-answer; !strings.HasSuffix(got, context.Canceled.Error()) {
		t.Errorf("got %s", got)
	}
}

// TestTheProtocol speaks it as docs/server.md tells an editor to.
func TestTheProtocol(t *testing.T) {
	r := start(t, 0)
	conn, err := net.Dial("unix", r.socket)
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(20*time.Second)))
	lines := bufio.NewScanner(conn)
	run := fmt.Sprintf(`{"id":7,"method":"run","args":["x"],"dir":%q}`, r.dir)
	for _, step := range [][2]string{
		{"", `{"protocol":1,"version":"v"}`},
		{"nonsense", `{"id":0,"refused":"the line is not a request`},
		{`{"id":1,"method":"dance"}`, `{"id":1,"refused":"there is no method \"dance\""}`},
		{`{"id":2,"method":"run","dir":"relative"}`, `{"id":2,"refused":"dir must be an absolute path"}`},
		{run, `{"id":7,"stdout":"x"}`},
		{run, `{"id":7,"refused":"a request with this id is running"}`},
		{"", `{"id":7}`},
		{`{"id":7,"method":"cancel"}`, `{"id":7,"cancelled":true}`},
		{`{"id":8,"method":"stop"}`, `{"id":8,"status":{"protocol":1,`},
	} {
		if step[0] != "" {
			_, err := fmt.Fprintln(conn, step[0])
			must(t, err)
		}
		for lines.Scan() && lines.Text() == `{"id":7}` && step[1] != `{"id":7}` {
			t.Log("a heartbeat")
		}
		if !strings.HasPrefix(lines.Text(), step[1]) {
			t.Fatalf("after %s\ngot  %s\nwant %s", step[0], lines.Text(), step[1])
		}
	}
	expect(t, r.ended, string(Stopped))
}

func TestAnotherBuildIsRefused(t *testing.T) {
	r := start(t, 0)
	expect(t, r.ask(t.Context(), "other", "x"), " 0 the server is another build")
	expect(t, r.ask(t.Context(), "v", "\xff"), " 0 the folder, an argument or a variable is not UTF-8")
}

func TestStopWaitsForRequests(t *testing.T) {
	r := start(t, 0)
	answer := r.ask(t.Context(), "v", "slow")
	expect(t, r.began, "slow")
	client, err := Dial(r.env)
	must(t, err)
	defer client.Close()
	time.AfterFunc(20*time.Millisecond, func() { close(r.release) })
	if status, err := client.Stop(t.Context()); err != nil || status.Requests != 1 {
		t.Errorf("got %+v, %v", status, err)
	}
	expect(t, answer, "slow 4 <nil>")
	if _, err := Dial(r.env); !errors.Is(err, ErrAbsent) {
		t.Errorf("after stop, got %v", err)
	}
}

func TestAnInterruptDropsRequests(t *testing.T) {
	r := start(t, 0)
	answer := r.ask(t.Context(), "v", "slow")
	expect(t, r.began, "slow")
	r.interrupt()
	expect(t, r.ended, string(Interrupted))
	if got := <-answer; !strings.Contains(got, " 0 the server does not answer") {
		t.Errorf("got %s", got)
	}
}

func TestOnlyIdleTimeCounts(t *testing.T) {
	const idle = 500 * time.Millisecond
	r := start(t, idle)
	answer := r.ask(t.Context(), "v", "slow")
	expect(t, r.began, "slow")
	time.Sleep(idle + idle/5)
	if r.status().Active != 1 {
		t.Error("the request is gone")
	}
	close(r.release)
	expect(t, answer, "slow 4 <nil>")
	expect(t, r.ended, string(Idle))
}

func TestASilentServerCountsAsDead(t *testing.T) {
	servertest.NeedSockets(t)
	defer func(old time.Duration) { helloWait = old }(helloWait)
	helloWait = 10 * time.Millisecond
	env := environ.Env{placeVariable + "=" + filepath.Join(t.TempDir(), "s")}
	listener, unlock, err := listen(env)
	must(t, err)
	defer unlock()
	defer listener.Close()
	if _, err := Dial(env); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestTheFolderIsPrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("folders have no mode")
	}
	r := start(t, 0)
	folder := filepath.Dir(r.socket)
	if info, err := os.Stat(folder); err != nil || info.Mode().Perm() != 0o700 {
		t.Fatalf("got %v, %v", info, err)
	}
	must(t, os.Chmod(folder, 0o750))
	_, dialErr := Dial(r.env)
	_, _, listenErr := listen(r.env)
	for _, err := range []error{dialErr, listenErr} {
		if err == nil || !strings.Contains(err.Error(), "mode 700") {
			t.Errorf("got %v", err)
		}
	}
}

func TestALongPathIsShortened(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("x", 200))
	one, _ := folderFor(environ.Env{"NUGETTASK_CACHE=" + long, "LOCALAPPDATA=c"})
	two, _ := folderFor(environ.Env{"NUGETTASK_CACHE=" + long + "2", "LOCALAPPDATA=c"})
	if one == two || len(filepath.Join(one, socketName)) > maxSocketPath {
		t.Errorf("got %s and %s", one, two)
	}
}

func TestAReplacedProgramEndsTheServer(t *testing.T) {
	s := &server{program: "the stamp of an older file", ending: make(chan struct{})}
	if refusal := s.admit(request{Command: Command{Dir: t.TempDir()}}); s.why != Replaced || !strings.Contains(refusal, string(Replaced)) {
		t.Errorf("got the ending %q and the refusal %q", s.why, refusal)
	}
}
