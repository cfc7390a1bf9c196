package cli

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/cli/server"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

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
	out, line := s.stdout, diag.OneLine(s.properties.Secrets().Hide(message))
	if level == zerolog.ErrorLevel {
		out = s.stderr
	}
	if s.onTerminal(level) && (level == zerolog.DebugLevel || level >= zerolog.WarnLevel) {
		line = withRelativePaths(line, s.dir)
	}
	if s.onTerminal(level) && level <= zerolog.InfoLevel {
		line = inSeconds(line)
	}
	if s.inColor(level) {
		line = paint(line, level)
	}
	s.printing.Lock()
	defer s.printing.Unlock()
	_, _ = io.WriteString(out, line+"\n")
}

// report prints diagnostics, each only once. A terminal gets each cause only once, short of -v detailed.
func (s *session) report(diagnostics ...*diag.Diagnostic) {
	var fresh []*diag.Diagnostic
	for _, d := range diagnostics {
		if d.Severity != diag.Info && strings.Contains(d.Message, context.Canceled.Error()) {
			d = interrupted() // The restore log keeps only the text of an error.
		}
		if shown := underSwitches(s.warnings, d); shown != nil && s.reported.Add(d) {
			s.warningFailed.CompareAndSwap(false, shown != d)
			fresh = append(fresh, shown)
		}
	}
	mayMerge := func(d *diag.Diagnostic) bool { return s.onTerminal(levelOf(d)) && s.level > zerolog.DebugLevel }
	var above []*diag.Diagnostic
	for _, group := range byCause(fresh, mayMerge) {
		d := group[0]
		// Notices, such as those of retries, come one at a time.
		if d.Severity == diag.Info && mayMerge(d) && !s.reported.Add(&diag.Diagnostic{Message: causeOf(d)}) {
			continue
		}
		if s.print(d); d.Severity != diag.Info {
			for _, line := range alsoLines(group, above) {
				s.log().WithLevel(levelOf(d)).Msg(line)
			}
		}
		above = group
	}
}

func levelOf(d *diag.Diagnostic) zerolog.Level {
	return [...]zerolog.Level{diag.Info: zerolog.InfoLevel, diag.Warning: zerolog.WarnLevel, diag.Error: zerolog.ErrorLevel}[d.Severity]
}

func (s *session) print(d *diag.Diagnostic) {
	event := s.log().WithLevel(levelOf(d))
	switch {
	case s.logFormat == formatJSON:
		withPosition(event, d).Msg(d.Message)
	case d.Severity == diag.Info:
		event.Msg(d.Message)
	case s.onTerminal(levelOf(d)):
		event.Msg(forTerminal(d))
	default:
		event.Msg(d.Error())
	}
}

func withPosition(event *zerolog.Event, d *diag.Diagnostic) *zerolog.Event {
	if d.Code != "" {
		event.Str("code", d.Code)
	}
	if d.Position.File != "" {
		event.Str("file", d.Position.File)
	}
	if d.Position.Line > 0 {
		event.Int("line", d.Position.Line).Int("column", d.Position.Column)
	}
	return event
}

func interrupted() *diag.Diagnostic { return diag.Errorf(diag.Position{}, "", "interrupted") }

func (s *session) fail(err error) {
	if errors.Is(err, context.Canceled) {
		err = interrupted()
	}
	s.report(diag.From(err, diag.Position{})...)
}

// progress shows that done of total units are finished. It draws only on a terminal,
// and only once the work has taken a moment. It is cheap enough to call for every unit.
func (s *session) progress(done, total int64, label string) {
	if s.showsProgress() {
		s.meter.count(done, total, label)
	}
}

func (s *session) showsProgress() bool {
	return s.relayProgress != nil || s.bar != nil && s.logFormat == formatText && s.level <= zerolog.InfoLevel
}

func (s *session) showProgress(p server.Progress) {
	if s.relayProgress != nil {
		s.relayProgress(p)
	} else if s.showsProgress() {
		s.bar.draw(p, s.inColor(zerolog.ErrorLevel))
	}
}

// observer returns the function that shows downloads and logs requests, or nil if nobody would see either.
func (s *session) observer() func(web.Exchange) {
	if !s.showsProgress() && s.level > zerolog.DebugLevel {
		return nil
	}
	return func(e web.Exchange) {
		if s.showsProgress() {
			s.meter.observe(e)
		}
		if e.Ended {
			s.logRequest(e)
		}
	}
}

func (s *session) logRequest(e web.Exchange) {
	event := s.log().Debug()
	if !event.Enabled() || errors.Is(e.Err, context.Canceled) {
		return
	}
	var outcome []string
	if e.Status != 0 {
		outcome = append(outcome, e.StatusText())
	}
	if e.Read > 0 {
		outcome = append(outcome, byteSize(e.Read))
	}
	if e.Err != nil {
		outcome = append(outcome, diag.Words(e.Err))
	}
	event.Str("method", e.Method).Str("url", e.Address).Int("httpStatus", e.Status).Int64("bytes", e.Read).Int64("milliseconds", e.Took.Milliseconds()).
		Msgf("%s %s: %s in %d ms", e.Method, e.Address, strings.Join(outcome, ", "), e.Took.Milliseconds())
}
