package server

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// Options says how to serve.
type Options struct {
	Env     environ.Env
	Version string
	// IdleTimeout, unless 0, ends the server after so long without a command.
	IdleTimeout time.Duration
	// Run runs a command, and returns its exit code. show is safe for concurrent use.
	Run func(ctx context.Context, command Command, show func(Output)) int
	// Ready is called once clients can connect.
	Ready func(socket string)
}

// Ending is why a server ended.
type Ending string

// The endings.
const (
	Stopped     Ending = "it was asked to"
	Idle        Ending = "it was idle"
	Replaced    Ending = "its program was replaced"
	Interrupted Ending = "it was interrupted"
	Unreachable Ending = "its socket was deleted"
)

type server struct {
	Options
	socket, identity, program string
	started                   time.Time
	runs                      runs

	ending   chan struct{} // closed when no more commands are taken
	released chan struct{} // closed when they are all answered, and the socket is gone

	mu       sync.Mutex
	why      Ending
	active   int
	requests int64
	idle     *time.Timer
	commands sync.WaitGroup
}

// Serve answers requests until it is stopped, is idle for too long, or ctx ends.
// In that last case it drops the running requests, and their clients do the work themselves.
func Serve(ctx context.Context, options Options) (Ending, error) {
	listener, unlock, err := listen(options.Env)
	if err != nil {
		return "", err
	}
	s := &server{
		Options: options, socket: listener.Addr().String(), identity: identity(options.Version, options.Env), program: programStamp(),
		started: time.Now(), ending: make(chan struct{}), released: make(chan struct{}),
	}
	s.runs.work = options.Run
	s.startIdling()
	defer context.AfterFunc(ctx, func() { s.end(Interrupted) })()
	var connections sync.WaitGroup
	connections.Go(func() { s.accept(ctx, listener, &connections) })
	hasSocket := watchSocket(s.socket)
	options.Ready(s.socket)

	s.awaitEnding(hasSocket)
	listener.SetUnlinkOnClose(hasSocket()) // Otherwise the path may be that of a newer server by now.
	_ = listener.Close()
	s.commands.Wait()
	s.runs.wait()
	unlock()
	close(s.released)
	connections.Wait()
	return s.why, nil
}

// watchSocket returns a function that tells whether the socket at path is still this one.
// Where the system cannot tell one socket's file from another, it always is.
func watchSocket(path string) func() bool {
	ours, _ := os.Lstat(path)
	isOurs := func() bool {
		found, err := os.Lstat(path)
		return err == nil && os.SameFile(ours, found) || err != nil && !errors.Is(err, fs.ErrNotExist)
	}
	if ours == nil || !isOurs() {
		return func() bool { return true }
	}
	return isOurs
}

// awaitEnding also ends a server whose folder was deleted, since nobody could reach or stop it.
func (s *server) awaitEnding(hasSocket func() bool) {
	checks := time.NewTicker(heartbeat)
	defer checks.Stop()
	for {
		select {
		case <-s.ending:
			return
		case <-checks.C:
			if !hasSocket() {
				s.end(Unreachable)
			}
		}
	}
}

// listen takes the lock that makes this the only server of its folder, and then replaces any socket that a dead one left.
func listen(env environ.Env) (listener *net.UnixListener, unlock func(), err error) {
	folder, err := folderFor(env)
	if err != nil {
		return nil, nil, err
	}
	if err := errors.Join(os.MkdirAll(folder, 0o700), checkPrivate(folder)); err != nil {
		return nil, nil, err
	}
	lock := flock.New(filepath.Join(folder, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, nil, err
	} else if !locked {
		return nil, nil, fmt.Errorf("a server is already running in %s; end it with 'nugettask serve stop'", folder)
	}
	unlock = func() { _ = lock.Close() }
	socket := filepath.Join(folder, socketName)
	_ = os.Remove(socket)
	if listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: socket, Net: "unix"}); err != nil {
		unlock()
		return nil, nil, err
	}
	return listener, unlock, nil
}

func (s *server) accept(ctx context.Context, listener net.Listener, connections *sync.WaitGroup) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // Out of file descriptors, for now.
			time.Sleep(10 * time.Millisecond)
		default:
			connections.Go(func() { s.converse(ctx, conn) })
		}
	}
}

func (s *server) end(why Ending) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endLocked(why)
}

func (s *server) endLocked(why Ending) {
	if s.why == "" {
		s.why = why
		close(s.ending)
	}
}

// startIdling is called with the lock held, or before there are clients.
func (s *server) startIdling() {
	if s.IdleTimeout > 0 {
		s.idle = time.AfterFunc(s.IdleTimeout, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.active == 0 {
				s.endLocked(Idle)
			}
		})
	}
}

// admit counts a command in, or says why it is refused.
func (s *server) admit(r request) (refusal string) {
	if programStamp() != s.program {
		// Its records would carry the stamp of the new program.
		s.end(Replaced)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.why != "":
		return "the server is ending, because " + string(s.why)
	case r.Identity != "" && r.Identity != s.identity:
		return "the server is another build, or has another umask, root folder, time zone or trusted certificates"
	case !filepath.IsAbs(r.Dir):
		return "dir must be an absolute path"
	}
	if s.active++; s.idle != nil {
		s.idle.Stop()
	}
	s.commands.Add(1)
	return ""
}

// dismiss counts a command out. It comes before the last reply, so that a client which has that sees itself in the status.
func (s *server) dismiss(answered bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if answered {
		s.requests++
	}
	if s.active--; s.active == 0 {
		s.startIdling()
	}
	s.commands.Done()
}

func (s *server) status() *Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return &Status{
		Protocol: protocolVersion, Version: s.Version, PID: os.Getpid(), Socket: s.socket,
		Requests: s.requests, Runs: s.runs.count.Load(), Active: s.active, UptimeSeconds: int64(time.Since(s.started).Seconds()),
	}
}
