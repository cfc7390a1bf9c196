package server

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"sync"
	"time"
)

// connection is one client, which may have several requests open.
type connection struct {
	*server
	out     lineWriter
	open    sync.Map // the function that cancels each running request, by its ID
	answers sync.WaitGroup
}

// converse serves a client until it leaves or the server has ended.
func (s *server) converse(ctx context.Context, conn net.Conn) {
	c := &connection{server: s, out: lineWriter{conn: conn}}
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	present, leave := context.WithCancel(context.Background())
	go func() {
		select {
		case <-present.Done():
		case <-ctx.Done():
			hangUp()
		case <-s.released:
			// The last replies may still be on their way, so only reading ends.
			_ = conn.SetReadDeadline(time.Now())
		}
	}()
	c.send(hello{protocolVersion, s.Version})
	lines := bufio.NewScanner(conn)
	lines.Buffer(make([]byte, 0, 16<<10), maxLine)
	for lines.Scan() {
		c.dispatch(present, lines.Bytes())
	}
	leave()
	c.answers.Wait()
}

// send hangs up on a client that does not read, since that would keep the server from ending.
func (c *connection) send(value any) {
	_ = c.out.conn.SetWriteDeadline(time.Now().Add(time.Minute))
	if c.out.send(value) != nil {
		_ = c.out.conn.Close()
	}
}

func (c *connection) dispatch(present context.Context, line []byte) {
	var r request
	if err := json.Unmarshal(line, &r); err != nil {
		c.send(reply{ID: r.ID, Refused: "the line is not a request: " + err.Error()})
		return
	}
	switch r.Method {
	case methodRun:
		c.start(present, r)
	case methodCancel:
		if cancel, ok := c.open.Load(r.ID); ok {
			cancel.(context.CancelFunc)()
		}
	case methodStatus:
		c.send(reply{ID: r.ID, Status: c.status()})
	case methodStop:
		c.end(Stopped)
		c.answers.Go(func() {
			c.beating(r.ID, func() { <-c.released })
			c.send(reply{ID: r.ID, Status: c.status()})
		})
	default:
		c.send(reply{ID: r.ID, Refused: fmt.Sprintf("there is no method %q", r.Method)})
	}
}

func (c *connection) start(present context.Context, r request) {
	refusal := "a request with this id is running"
	if _, taken := c.open.Load(r.ID); !taken {
		refusal = c.admit(r)
	}
	if refusal != "" {
		c.send(reply{ID: r.ID, Refused: refusal})
		return
	}
	ctx, cancel := context.WithCancel(present)
	c.open.Store(r.ID, cancel)
	c.answers.Go(func() {
		defer cancel()
		exit, finished := 0, false
		c.beating(r.ID, func() {
			exit, finished = c.runs.do(ctx, r.Command, func(o Output) { c.send(reply{ID: r.ID, Output: o}) })
		})
		c.open.Delete(r.ID)
		c.dismiss(finished)
		if finished {
			c.send(reply{ID: r.ID, Exit: &exit})
		} else {
			c.send(reply{ID: r.ID, Cancelled: true})
		}
	})
}

// beating sends heartbeats while work lasts, and none after.
func (c *connection) beating(id int64, work func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for {
		select {
		case <-done:
			return
		case <-time.After(heartbeat):
			c.send(reply{ID: id})
		}
	}
}
