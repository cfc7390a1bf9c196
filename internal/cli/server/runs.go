package server

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
)

// runs merges equal commands. Those that arrive while an equal one runs all share the next run: the one under way
// may have read a file before they saved it. Other commands run side by side.
type runs struct {
	work  func(ctx context.Context, command Command, show func(Output)) int
	count atomic.Int64

	mu      sync.Mutex
	waiting map[string]*run // a key is present while its command runs; the value is the next run, or nil
	workers sync.WaitGroup
}

// run is one run of a command, shared by the clients that wait for it. The lock of runs protects it.
type run struct {
	ctx     context.Context
	cancel  context.CancelFunc
	clients int

	output   []Output
	exit     int
	finished bool
	news     chan struct{} // closed and replaced when any of those changes
}

// do shows the output of a run, and returns its exit code, unless ctx ends first. The last client to leave cancels the run.
func (rs *runs) do(ctx context.Context, command Command, show func(Output)) (exit int, finished bool) {
	r := rs.join(command)
	defer rs.leave(r)
	for shown := 0; ; {
		rs.mu.Lock()
		fresh, exit, finished, news := r.output[shown:], r.exit, r.finished, r.news
		rs.mu.Unlock()
		for _, o := range fresh {
			show(o)
		}
		if shown += len(fresh); finished {
			return exit, true
		}
		select {
		case <-news:
		case <-ctx.Done():
			return 0, false
		}
	}
}

func (rs *runs) join(command Command) *run {
	key := fmt.Sprintf("%#v", command)
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r, isRunning := rs.waiting[key]
	if r == nil || r.clients == 0 {
		r = &run{news: make(chan struct{})}
		r.ctx, r.cancel = context.WithCancel(context.Background())
	}
	r.clients++
	if rs.waiting == nil {
		rs.waiting = map[string]*run{}
	}
	if rs.waiting[key] = r; !isRunning {
		rs.workers.Go(func() {
			for r := rs.next(key); r != nil; r = rs.next(key) {
				rs.execute(r, command)
			}
		})
	}
	return r
}

func (rs *runs) leave(r *run) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if r.clients--; r.clients == 0 {
		r.cancel()
	}
}

// next takes the waiting run, which nobody can join after that.
func (rs *runs) next(key string) *run {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r := rs.waiting[key]
	if r == nil || r.clients == 0 {
		delete(rs.waiting, key)
		return nil
	}
	rs.waiting[key] = nil
	return r
}

func (rs *runs) execute(r *run, command Command) {
	update := func(change func()) {
		rs.mu.Lock()
		defer rs.mu.Unlock()
		change()
		close(r.news)
		r.news = make(chan struct{})
	}
	rs.count.Add(1)
	exit := rs.work(r.ctx, command, func(o Output) { update(func() { r.output = append(r.output, o) }) })
	update(func() { r.exit, r.finished = exit, true })
}

func (rs *runs) wait() { rs.workers.Wait() }
