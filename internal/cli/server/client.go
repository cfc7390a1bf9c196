package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"path/filepath"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// ErrAbsent means that no server runs.
var ErrAbsent = errors.New("no server is running")

// How long a server may be silent before it counts as dead. Tests shorten them.
var helloWait, replyWait = 2 * time.Second, 10 * heartbeat

// Client is a connection for one request.
type Client struct {
	lineWriter
	replies *json.Decoder
}

// Dial connects to the server of an environment. When none runs, that costs one or two failed system calls.
func Dial(env environ.Env) (*Client, error) {
	folder, err := folderFor(env)
	if err != nil {
		return nil, ErrAbsent
	}
	// A request has the whole environment in it, secrets included.
	if err := checkPrivate(folder); errors.Is(err, fs.ErrNotExist) {
		return nil, ErrAbsent
	} else if err != nil {
		return nil, err
	}
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: filepath.Join(folder, socketName), Net: "unix"})
	if err != nil {
		return nil, ErrAbsent
	}
	c := &Client{lineWriter{conn: conn}, json.NewDecoder(conn)}
	var greeting hello
	if err = c.receive(&greeting, helloWait); err == nil && greeting.Protocol != protocolVersion {
		err = fmt.Errorf("the server (%s) speaks protocol %d, not %d", greeting.Version, greeting.Protocol, protocolVersion)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close also cancels the request.
func (c *Client) Close() { _ = c.conn.Close() }

func (c *Client) receive(into any, wait time.Duration) error {
	_ = c.conn.SetDeadline(time.Now().Add(wait))
	if err := c.replies.Decode(into); err != nil {
		return fmt.Errorf("the server does not answer: %w", err)
	}
	return nil
}

// ask sends a request, and returns the last reply.
func (c *Client) ask(ctx context.Context, question request, show func(Output)) (reply, error) {
	defer context.AfterFunc(ctx, c.Close)()
	question.ID = 1
	for err := c.send(question); ; {
		var answer reply
		if err == nil {
			err = c.receive(&answer, replyWait)
		}
		switch {
		case err != nil:
			return answer, cmp.Or(ctx.Err(), err)
		case answer.Refused != "":
			return answer, errors.New(answer.Refused)
		case answer.Exit != nil || answer.Status != nil:
			return answer, nil
		}
		show(answer.Output)
	}
}

// Run has the server run a command, and returns its exit code. version is this program's.
// After an error, which may come midway, the caller should run the command itself.
func (c *Client) Run(ctx context.Context, version string, command Command, show func(Output)) (int, error) {
	if slices.ContainsFunc(slices.Concat(command.Args, command.Env, []string{command.Dir}), func(s string) bool { return !utf8.ValidString(s) }) {
		return 0, errors.New("the folder, an argument or a variable is not UTF-8")
	}
	answer, err := c.ask(ctx, request{Method: methodRun, Command: command, Identity: identity(version, command.Env)}, show)
	if err != nil || answer.Exit == nil {
		return 0, cmp.Or(err, errors.New("the server gave no exit code"))
	}
	return *answer.Exit, nil
}

// Status describes the server.
func (c *Client) Status(ctx context.Context) (Status, error) { return c.describe(ctx, methodStatus) }

// Stop ends the server once its requests are answered, and returns its last status. By then another can start.
func (c *Client) Stop(ctx context.Context) (Status, error) { return c.describe(ctx, methodStop) }

func (c *Client) describe(ctx context.Context, method string) (Status, error) {
	answer, err := c.ask(ctx, request{Method: method}, func(Output) {})
	if err != nil || answer.Status == nil {
		return Status{}, cmp.Or(err, errors.New("the server gave no status"))
	}
	return *answer.Status, nil
}
