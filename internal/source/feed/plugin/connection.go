package plugin

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"time"
)

const (
	maxMessageSize = 1 << 20
	closeWait      = 500 * time.Millisecond
)

// message is a line in either direction.
type message struct {
	RequestID string `json:"RequestId"`
	Type      string
	Method    string
	Payload   json.RawMessage `json:",omitempty"`
}

// connection is a running plugin. One goroutine uses it at a time, and answers the plugin's requests while it waits.
// Its errors continue a sentence about the plugin, and never quote its output, which may hold a secret.
type connection struct {
	command  *exec.Cmd
	stderr   *lineWriter
	input    io.WriteCloser
	incoming chan message
	ended    error // why incoming was closed
	closing  chan struct{}
	timeout  time.Duration
	say      func(level, text string)
	greeted  bool
}

func connect(command *exec.Cmd, timeout time.Duration, say func(level, text string)) (*connection, error) {
	stderr := &lineWriter{say: func(line string) { say("Error", line) }}
	command.Stderr, command.WaitDelay = stderr, closeWait // A browser that it has started may keep the pipe open.
	input, inputErr := command.StdinPipe()
	output, err := command.StdoutPipe()
	if err = errors.Join(inputErr, err); err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot be started (%w)", cmp.Or(errors.Unwrap(err), err)) // The caller names the file.
	}
	c := &connection{command: command, stderr: stderr, input: input, incoming: make(chan message), closing: make(chan struct{}), timeout: timeout, say: say}
	go c.read(output)
	return c, nil
}

func (c *connection) read(output io.Reader) {
	defer close(c.incoming)
	c.ended = errors.New("ended before it answered")
	lines := bufio.NewScanner(output)
	lines.Buffer(nil, maxMessageSize)
	for lines.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		if len(line) == 0 {
			continue
		}
		var m message
		if json.Unmarshal(line, &m) != nil {
			c.ended = errors.New("wrote something that is not a message of the plugin protocol")
			return
		}
		select {
		case c.incoming <- m:
		case <-c.closing:
		}
	}
}

func (c *connection) send(id, kind, method string, payload any) error {
	m := message{RequestID: id, Type: kind, Method: method}
	var err error
	if payload != nil {
		if m.Payload, err = json.Marshal(payload); err != nil {
			return err
		}
	}
	// A plugin that has ended is noticed by the reader, which knows why.
	_ = json.NewEncoder(c.input).Encode(m)
	return nil
}

// call sends a request and decodes its response into reply. Progress from the plugin restarts the time-out.
func (c *connection) call(ctx context.Context, method string, payload, reply any) error {
	id := rand.Text()
	if err := c.send(id, "Request", method, payload); err != nil {
		return err
	}
	for {
		m, err := c.await(ctx, func(m message) bool { return m.RequestID == id })
		if err != nil {
			_ = c.send(id, "Cancel", method, nil)
			return err
		}
		switch m.Type {
		case "Progress":
		case "Response":
			if json.Unmarshal(m.Payload, reply) != nil {
				return fmt.Errorf("gave an answer to %s that cannot be read", method)
			}
			return nil
		default:
			var fault struct{ Message string }
			_ = json.Unmarshal(m.Payload, &fault)
			return fmt.Errorf("failed in %s: %s", method, fault.Message)
		}
	}
}

func (c *connection) awaitHandshake(ctx context.Context) (err error) {
	if !c.greeted {
		_, err = c.await(ctx, func(message) bool { return c.greeted })
	}
	return err
}

// await serves the plugin's requests until a message passes.
func (c *connection) await(ctx context.Context, pass func(message) bool) (message, error) {
	deadline := time.After(c.timeout)
	for {
		select {
		case m, open := <-c.incoming:
			if !open {
				return m, c.ended
			}
			if m.Type == "Request" {
				if err := c.serve(m); err != nil {
					return m, err
				}
			}
			if pass(m) {
				return m, nil
			}
		case <-deadline:
			return message{}, fmt.Errorf("gave no answer in %s; NUGET_PLUGIN_HANDSHAKE_TIMEOUT_IN_SECONDS and "+
				"NUGET_PLUGIN_REQUEST_TIMEOUT_IN_SECONDS set how long to wait", c.timeout)
		case <-ctx.Done():
			return message{}, ctx.Err()
		}
	}
}

func (c *connection) serve(request message) error {
	reply := map[string]string{"ResponseCode": success}
	switch request.Method {
	case "Handshake":
		c.greeted, reply["ProtocolVersion"] = true, protocolVersion
	case "Log":
		var entry struct{ LogLevel, Message string }
		_ = json.Unmarshal(request.Payload, &entry)
		c.say(entry.LogLevel, entry.Message)
	default:
		reply["ResponseCode"] = "NotFound"
	}
	return c.send(request.RequestID, "Response", request.Method, reply)
}

// close asks the plugin to end, and ends it if it does not.
func (c *connection) close() {
	close(c.closing)
	kill := time.AfterFunc(closeWait, func() { _ = c.command.Process.Kill() })
	defer kill.Stop()
	_ = c.send(rand.Text(), "Request", "Close", nil)
	_ = c.input.Close()
	_ = c.command.Wait()
	c.stderr.flush()
}
