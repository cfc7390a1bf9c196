// Package server is the task server and its client: command lines go in over a Unix domain socket,
// and their output and exit codes come back. docs/server.md has the protocol.
//
// The server knows nothing of pack and restore. A request never joins a run that began before it arrived,
// so its answer is as fresh as that of a new process. The client treats every failure of a server as its absence.
package server

import (
	"encoding/json"
	"net"
	"sync"
	"time"
)

// protocolVersion changes when an older client could misread the server, or the other way round.
const protocolVersion = 1

const (
	// heartbeat is the longest that a running request stays silent.
	heartbeat = time.Second
	maxLine   = 16 << 20
)

// The methods of a request.
const (
	methodRun    = "run"
	methodCancel = "cancel"
	methodStatus = "status"
	methodStop   = "stop"
)

// hello is the server's first line.
type hello struct {
	Protocol int    `json:"protocol"`
	Version  string `json:"version"`
}

// Command is a command line with its surroundings.
type Command struct {
	Args      []string  `json:"args,omitempty"`
	Dir       string    `json:"dir,omitempty"`
	Env       []string  `json:"env,omitempty"`
	Terminals Terminals `json:"terminals,omitzero"`
}

// Terminals says which of a client's streams a person reads.
type Terminals struct {
	Stdout bool `json:"stdout,omitempty"`
	Stderr bool `json:"stderr,omitempty"`
}

type request struct {
	ID     int64  `json:"id"`
	Method string `json:"method"`
	Command
	// Identity, unless empty, must be the server's own.
	Identity string `json:"identity,omitempty"`
}

// Output is one piece of what a command shows. One field is set.
type Output struct {
	Stdout   string    `json:"stdout,omitempty"`
	Stderr   string    `json:"stderr,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
}

// Progress says how much of a command's work is done.
type Progress struct {
	Done      int64      `json:"done"`
	Total     int64      `json:"total"`
	Label     string     `json:"label"`
	Downloads *Downloads `json:"downloads,omitempty"`
}

// Downloads describes the packages that a command gets from servers.
type Downloads struct {
	Finished       int   `json:"finished"`
	Active         int   `json:"active"`
	Bytes          int64 `json:"bytes"`
	BytesPerSecond int64 `json:"bytesPerSecond"`
	// Packages are the first few of the active ones.
	Packages []Download `json:"packages,omitempty"`
}

// Download is one package under way. Its Size is -1 if the server does not say.
type Download struct {
	Name string `json:"name"`
	Read int64  `json:"read"`
	Size int64  `json:"size"`
}

// Status describes a running server.
type Status struct {
	Protocol int    `json:"protocol"`
	Version  string `json:"version"`
	PID      int    `json:"pid"`
	Socket   string `json:"socket"`
	// Requests counts the commands that were answered, and Runs the times that one was run for them.
	Requests      int64 `json:"requests"`
	Runs          int64 `json:"runs"`
	Active        int   `json:"active"`
	UptimeSeconds int64 `json:"uptimeSeconds"`
}

// reply is a line about a request. One with any field after Output is the last; one with only an ID is a heartbeat.
type reply struct {
	ID int64 `json:"id"`
	Output
	Exit      *int    `json:"exit,omitempty"`
	Cancelled bool    `json:"cancelled,omitempty"`
	Status    *Status `json:"status,omitempty"`
	Refused   string  `json:"refused,omitempty"`
}

// lineWriter writes whole lines of JSON from several goroutines.
type lineWriter struct {
	mu   sync.Mutex
	conn net.Conn
}

func (w *lineWriter) send(value any) error {
	line, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	_, err = w.conn.Write(append(line, '\n'))
	return err
}
