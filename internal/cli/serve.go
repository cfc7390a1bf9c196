package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nugettask/nugettask/internal/cli/noopcache"
	"github.com/nugettask/nugettask/internal/cli/server"
)

const defaultIdleTimeout = 30 * time.Minute

var serveVerbs = []string{"start", "status", "stop"}

// serveFlags holds what the flags of serve say.
type serveFlags struct {
	idleTimeout time.Duration
	json        bool
}

func serveCommand() *command {
	f := &serveFlags{idleTimeout: defaultIdleTimeout}
	return &command{
		name:     "serve",
		operands: "[start | status | stop]",
		summary:  "Run the task server, which pack and restore then use",
		details:  "Without a server they do the work themselves, with the same results. start, the default, stays in the foreground.\n'serve status' exits with 1 when none runs.",
		examples: "  nugettask serve &\n  nugettask serve status --json\n  nugettask serve stop",
		maxArgs:  1,
		verbs:    serveVerbs,
		ignores:  noProjectFlags,
		flags: []flag{
			{name: "idle-timeout", into: setter(f.setIdleTimeout), help: "end after this `TIME` without a request, such as 90s or 2h; 0 is never (default 30m)"},
			{name: "json", into: &f.json, help: "print the status as a JSON object"},
		},
		run: f.run,
	}
}

func (f *serveFlags) setIdleTimeout(value string) (err error) {
	if f.idleTimeout, err = time.ParseDuration(value); err != nil || f.idleTimeout < 0 {
		return errors.New("write a time such as 90s, 30m or 2h, or 0 for never")
	}
	return nil
}

func (f *serveFlags) run(ctx context.Context, s *session, args []string) error {
	switch {
	case len(args) == 0 || args[0] == "start":
		return f.serve(ctx, s)
	case args[0] == "status":
		return f.printStatus(ctx, s)
	case args[0] == "stop":
		return stopServer(ctx, s)
	}
	return unknownVerb("serve", args[0], serveVerbs)
}

func (f *serveFlags) serve(ctx context.Context, s *session) error {
	var restores noopcache.Restores
	ending, err := server.Serve(ctx, server.Options{
		Env: s.env, Version: programVersion(), IdleTimeout: f.idleTimeout,
		Ready: func(socket string) { s.log().Info().Str("socket", socket).Msgf("Listening on %s", socket) },
		Run: func(ctx context.Context, c server.Command, show func(server.Output)) int {
			return runForClient(ctx, c, show, &restores)
		},
	})
	if err == nil {
		s.log().Info().Msgf("The server has ended, because %s", ending)
	}
	return err
}

// runForClient runs a command line in the server.
func runForClient(ctx context.Context, c server.Command, show func(server.Output), restores *noopcache.Restores) int {
	s := newSession(c.Dir, c.Env,
		textWriter(func(text string) { show(server.Output{Stdout: text}) }),
		textWriter(func(text string) { show(server.Output{Stderr: text}) }))
	s.restore, s.terminals = restores.Run, c.Terminals
	var last server.Progress
	s.relayProgress = func(p server.Progress) {
		// An editor that divides by the total has never been sent one of 0.
		if p != last && (p.Total > 0 || c.Terminals.Stderr) {
			last = p
			show(server.Output{Progress: &p})
		}
	}
	return s.execute(ctx, c.Args)
}

// textWriter passes on each write, which for a log is one line.
type textWriter func(text string)

func (w textWriter) Write(data []byte) (int, error) {
	w(string(data))
	return len(data), nil
}

func (f *serveFlags) printStatus(ctx context.Context, s *session) error {
	client, err := server.Dial(s.env)
	if err != nil {
		return err
	}
	defer client.Close()
	status, err := client.Status(ctx)
	if err != nil {
		return err
	}
	if f.json {
		return json.NewEncoder(s.stdout).Encode(status)
	}
	_, err = fmt.Fprintf(s.stdout, "Process %d (%s) has listened on %s for %s, and handled %s\n", status.PID, status.Version, status.Socket,
		time.Duration(status.UptimeSeconds)*time.Second, counted(int(status.Requests), "request"))
	return err
}

func stopServer(ctx context.Context, s *session) error {
	client, err := server.Dial(s.env)
	if errors.Is(err, server.ErrAbsent) {
		s.log().Info().Msg("No server is running")
		return nil
	} else if err != nil {
		return err
	}
	defer client.Close()
	status, err := client.Stop(ctx)
	if err == nil {
		s.log().Info().Int64("requests", status.Requests).Msgf("Stopped the server, after %s", counted(int(status.Requests), "request"))
	}
	return err
}
