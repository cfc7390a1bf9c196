package cli

import (
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/cli/server"
)

// exitCode ends a command whose messages have been printed already, here or by the server.
type exitCode int

func (c exitCode) Error() string { return "exit code " + strconv.Itoa(int(c)) }

// runAnywhere has a running server do a command if it can, and otherwise does it here.
func (s *session) runAnywhere(ctx context.Context, c *command, operands []string) error {
	inServer := s.relayProgress != nil
	switch {
	case inServer && !c.served:
		return usagef("the server only packs and restores")
	case inServer, !c.served, s.noServer:
		return s.runHere(ctx, c, operands)
	}
	code, err := s.askServer(ctx)
	switch {
	case err == nil:
		return exitCode(code)
	case ctx.Err() != nil:
		return ctx.Err()
	case !errors.Is(err, server.ErrAbsent):
		s.log().Debug().Msgf("Working without the server: %v", err)
	}
	return s.runHere(ctx, c, operands)
}

func (s *session) runHere(ctx context.Context, c *command, operands []string) error {
	if exactFlag("json", c.flags) == nil {
		s.noteSkippedLogger()
	} else {
		defer s.noteSkippedLogger() // The command first moves the log away from a result that scripts read.
	}
	return c.run(ctx, s, operands)
}

func (s *session) askServer(ctx context.Context) (int, error) {
	client, err := server.Dial(s.env)
	if err != nil {
		return 0, err
	}
	defer client.Close()
	stdout, stderr := &resumable{out: s.stdout}, &resumable{out: s.stderr}
	s.stdout, s.stderr = stdout, stderr
	// nugettask.targets names another response file each time, which would keep equal requests from merging.
	env := slices.DeleteFunc(slices.Clone(s.env), func(pair string) bool { return strings.HasPrefix(pair, "NUGETTASK_ARGUMENTS=") })
	return client.Run(ctx, programVersion(), server.Command{Args: s.args, Dir: s.dir, Env: env, Terminals: s.terminals}, func(o server.Output) {
		switch {
		case o.Progress != nil:
			s.showProgress(*o.Progress)
		case o.Stdout != "":
			stdout.relay(o.Stdout)
		case o.Stderr != "":
			stderr.relay(o.Stderr)
		}
	})
}

// resumable lets a run take over from a server that died: it drops the lines that the server has already shown.
type resumable struct {
	out   io.Writer
	shown sync.Map
}

func (r *resumable) relay(line string) {
	r.shown.Store(line, true)
	_, _ = io.WriteString(r.out, line)
}

func (r *resumable) Write(line []byte) (int, error) {
	if _, again := r.shown.LoadAndDelete(string(line)); again {
		return len(line), nil
	}
	return r.out.Write(line)
}
