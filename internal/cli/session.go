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
	logFormat         string
	level             zerolog.Level
	warnings          dgspec.Warnings // from -warnAsError and its like
	loggerSkipped     bool            // whether a switch such as -bl has asked for one of MSBuild's loggers

	// log gives the logger, once flags are parsed. In text, only the message is shown:
	// Info by default, Debug from -v detailed. Fields are for JSON.
	log      func() *zerolog.Logger
	bar      *progressBar
	reported diag.Seen
	// warningFailed says that -warnAsError has made an error of a warning. As in MSBuild, the work goes on.
	warningFailed atomic.Bool

	// The server replaces these. relayProgress is nil outside it.
	restore       func(context.Context, restoring.Options) (restoring.Result, error)
	relayProgress func(done, total int64, label string)
}

func newSession(dir string, env environ.Env, stdout, stderr io.Writer) *session {
	s := &session{
		dir: environ.WorkingFolder(dir), env: env, stdout: stdout, stderr: stderr,
		properties: globalprops.Set{}, literalProperties: globalprops.Set{}, logFormat: formatText, level: zerolog.InfoLevel,
		bar: newProgressBar(stderr, env), restore: plainRestore,
	}
	s.log = sync.OnceValue(s.newLogger)
	return s
}

// abs resolves a path from the command line. It takes either slash, and leaves "" as it is.
func (s *session) abs(path string) string {
	if path == "" {
		return ""
	}
	return filesearch.Resolve(s.dir, path)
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

func (s *session) newLogger() *zerolog.Logger {
	var logger zerolog.Logger
	if s.logFormat == formatJSON {
		logger = zerolog.New(zerolog.SyncWriter(redactingWriter{s.stdout, s})).With().Timestamp().Logger()
	} else {
		logger = zerolog.New(io.Discard).Hook(zerolog.HookFunc(s.printLine))
	}
	logger = logger.Level(s.level)
	return &logger
}

// redactingWriter takes the secrets out of whole lines of JSON.
type redactingWriter struct {
	out io.Writer
	s   *session
}

func (d redactingWriter) Write(line []byte) (int, error) {
	_, err := io.WriteString(d.out, d.s.properties.Secrets().Hide(string(line)))
	return len(line), err
}

// printLine is the hook that shows an event as text, in place of its JSON. Unlike
// zerolog.ConsoleWriter it need not decode that. As in nuget.exe, only errors go to stderr.
func (s *session) printLine(event *zerolog.Event, level zerolog.Level, message string) {
	event.Discard()
	out := s.stdout
	if level == zerolog.ErrorLevel {
		out = s.stderr
	}
	s.bar.above(func() { _, _ = io.WriteString(out, diag.OneLine(s.properties.Secrets().Hide(message))+"\n") })
}

// report prints diagnostics, each only once.
func (s *session) report(diagnostics ...*diag.Diagnostic) {
	for _, d := range diagnostics {
		if shown := underSwitches(s.warnings, d); shown != nil && s.reported.Add(d) {
			s.warningFailed.CompareAndSwap(false, shown != d)
			s.print(shown)
		}
	}
}

func (s *session) print(d *diag.Diagnostic) {
	level, text := zerolog.InfoLevel, d.Message
	switch d.Severity {
	case diag.Warning:
		level, text = zerolog.WarnLevel, d.Error()
	case diag.Error:
		level, text = zerolog.ErrorLevel, d.Error()
	}
	event := s.log().WithLevel(level)
	if s.logFormat == formatText {
		event.Msg(text)
		return
	}
	if d.Code != "" {
		event.Str("code", d.Code)
	}
	if d.Position.File != "" {
		event.Str("file", d.Position.File)
	}
	if d.Position.Line > 0 {
		event.Int("line", d.Position.Line).Int("column", d.Position.Column)
	}
	event.Msg(d.Message)
}

func (s *session) fail(err error) {
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	s.report(diag.From(err, diag.Position{})...)
}

// progress shows that done of total units are finished. It draws only on a terminal,
// and only once the work has taken a moment. It is cheap enough to call for every unit.
func (s *session) progress(done, total int64, label string) {
	if s.relayProgress != nil {
		s.relayProgress(done, total, label)
	} else if s.logFormat == formatText && s.level <= zerolog.InfoLevel {
		s.bar.update(done, total, label)
	}
}
