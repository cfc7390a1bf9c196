package cli

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/cli/server"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

const (
	formatText = "text"
	formatJSON = "json"
)

// session is one run of one command: its surroundings, the common flags, and its output.
// Logging, report and progress are safe for concurrent use.
type session struct {
	args           []string
	dir            string
	env            environ.Env
	stdout, stderr io.Writer

	properties        globalprops.Set // read them with globalProperties
	literalProperties globalprops.Set // those among them that came with --literal-property, as they came
	configFile        string          // as typed
	msbuildPath       string          // as typed
	useCurrentRuntime bool
	interactive       bool
	noServer          bool
	logFormat, color  string
	level             zerolog.Level
	warnings          dgspec.Warnings // from -warnAsError and its like
	loggerSkipped     bool            // whether a switch such as -bl has asked for one of MSBuild's loggers

	// log gives the logger, once flags are parsed. In text, only the message is shown:
	// Info by default, Debug from -v detailed. Fields are for JSON.
	log       func() *zerolog.Logger
	printing  sync.Mutex
	terminals server.Terminals
	bar       *progressBar // nil unless stderr is a terminal
	meter     meter
	reported  diag.Seen
	// warningFailed says that -warnAsError has made an error of a warning. As in MSBuild, the work goes on.
	warningFailed atomic.Bool

	// The server replaces these. relayProgress is nil outside it.
	restore       func(context.Context, restoring.Options) (restoring.Result, error)
	relayProgress func(server.Progress)
}

func newSession(dir string, env environ.Env, stdout, stderr io.Writer) *session {
	s := &session{
		dir: environ.WorkingFolder(dir), env: env, stdout: stdout, stderr: stderr,
		properties: globalprops.Set{}, literalProperties: globalprops.Set{}, logFormat: formatText, level: zerolog.InfoLevel,
		color: colorAuto, restore: plainRestore,
	}
	s.meter.show, s.terminals.Stdout = s.showProgress, terminalRows(stdout, env) > 0
	if rows := terminalRows(stderr, env); rows > 0 {
		s.bar, s.terminals.Stderr = &progressBar{out: stderr, rows: max(rows-1, 1)}, true
		s.stdout, s.stderr = s.bar.above(stdout), s.bar.above(stderr)
	}
	s.log = sync.OnceValue(s.newLogger)
	return s
}

// abs resolves a path from the command line. It takes either slash, and leaves "" as it is.
func (s *session) abs(path string) string {
	if path == "" {
		return ""
	}
	return filesearch.Resolve(s.env.BaseOf(s.dir, path), path)
}

// short gives a path as people want to read it: from the working folder, if it is inside.
func (s *session) short(path string) string {
	if relative, err := filepath.Rel(s.dir, path); err == nil && filepath.IsLocal(relative) {
		return relative
	}
	return path
}

func (s *session) setVerbosity(value string) error {
	value = strings.ToLower(value)
	names := func(level string) bool { return value != "" && strings.HasPrefix(level, value) }
	switch {
	case names("quiet"):
		s.level = zerolog.WarnLevel
	case names("minimal"), names("normal"):
		s.level = zerolog.InfoLevel
	case names("detailed"), names("diagnostic"):
		s.level = zerolog.DebugLevel
	default:
		return errors.New("use quiet, minimal, normal, detailed or diagnostic")
	}
	return nil
}
