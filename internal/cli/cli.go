// Package cli is the command line: flags in, logs and an exit code out.
//
// A command is a table of flags and a function (see command). Each flag is
// accepted as POSIX, nuget.exe and dotnet spell it: the arguments are put into
// POSIX form first, and cobra does the rest.
//
// Progress is drawn by hand: linking mpb or progressbar adds about half
// a millisecond to every start (GODEBUG=inittrace=1), a sixth of a no-op run.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
)

const program = "nugettask"

// Exit codes.
const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

// command is a subcommand. Its flags point into variables that its run function reads.
type command struct {
	name     string
	operands string // for the usage line
	summary  string
	details  string
	examples string
	maxArgs  int
	verbs    []string // the choices for the first operand, if it has any
	served   bool     // whether a running server does it
	flags    []flag
	usual    []string // the flags that help lists first
	ignores  []string // the common flags that mean nothing to it, which help leaves out
	// run reports warnings through the session. The error that it returns is printed,
	// apart from diagnostics in it that the session has reported already.
	run func(ctx context.Context, s *session, args []string) error
}

// usageError is a mistake in the arguments. It gives exit code 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main runs the process's own command line, and returns the exit code.
func Main() int {
	dir, err := os.Getwd()
	if err != nil {
		fmt.Fprintln(os.Stderr, diag.Errorf(diag.Position{}, "", "cannot find the working folder: %w", err))
		return exitFailed
	}
	cobra.MousetrapHelpText = "" // Looking for Explorer would list every process at each start on Windows.
	tuneMemory(os.Args[1:])
	ctx, cancel := context.WithCancel(context.Background())
	time.AfterFunc(listenAfter, func() { cancelOnInterrupt(cancel) })
	return Run(ctx, os.Args[1:], dir, os.Environ(), os.Stdout, os.Stderr)
}

const listenAfter = 15 * time.Millisecond

// cancelOnInterrupt waits for Ctrl-C. A second one ends the process.
// Listening takes two threads, which cost a short run a tenth of its time, so it starts late.
// Until then a signal ends the process, which outputs survive: they are renamed into place.
func cancelOnInterrupt(cancel func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	<-signals
	signal.Stop(signals)
	cancel()
}

// Run runs one command line in the absolute folder dir. It returns 0, 1 if the work failed,
// or 2 if the arguments were wrong.
func Run(ctx context.Context, args []string, dir string, env environ.Env, stdout, stderr io.Writer) int {
	s := newSession(dir, env, stdout, stderr)
	args, err := s.expandResponseFiles(args)
	if err != nil {
		s.fail(err)
		return exitUsage
	}
	return s.execute(ctx, args)
}

func (s *session) execute(ctx context.Context, args []string) int {
	s.args, args = args, verbFirst(args)
	all := commandsFor(args)
	args, err := toPOSIX(args, all, s.commonFlags())
	started := false
	if err == nil {
		root := rootCommand(s, all, &started)
		if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
			offerFlagValues(root, s.commonFlags(), all)
		}
		root.SetArgs(args)
		err = root.ExecuteContext(ctx)
	}
	if err == nil && s.warningFailed.Load() {
		s.log().Info().Msg("Failed, because -warnaserror makes errors of warnings")
		return exitFailed
	} else if err == nil {
		return exitOK
	}
	if code, ok := errors.AsType[exitCode](err); ok {
		return int(code)
	}
	if started && !errors.As(err, &usageError{}) {
		s.fail(err)
		return exitFailed
	}
	s.fail(fmt.Errorf("%s See '%s --help'", usageSentence(err), helpTopic(args, all)))
	return exitUsage
}

// usageSentence words a mistake in the arguments, which pflag would do in Go's terms.
func usageSentence(err error) string {
	text := err.Error()
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		switch f := invalid.GetFlag(); {
		case f.Value.Type() == "bool":
			text = fmt.Sprintf("--%s is true or false, not '%s'", f.Name, invalid.GetValue())
		case strings.Contains(f.Name, "propert"): // It may hold a secret.
			text = fmt.Sprintf("invalid argument for --%s: %v", f.Name, invalid.Unwrap())
		default:
			text = fmt.Sprintf("--%s cannot be '%s': %v", f.Name, invalid.GetValue(), invalid.Unwrap())
		}
	}
	if text = strings.TrimRight(strings.Join(strings.Fields(text), " "), "."); strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}

// checkOperands does not repeat them, since one may be the tail of a secret.
func (c *command) checkOperands(_ *cobra.Command, args []string) error {
	switch {
	case len(args) <= c.maxArgs:
		return nil
	case c.maxArgs == 0:
		return usagef("%s takes no argument", c.name)
	}
	return usagef("%s takes at most %s, not %d: %s", c.name, counted(c.maxArgs, "argument"), len(args), c.operands)
}

func rootCommand(s *session, all []*command, started *bool) *cobra.Command {
	root := &cobra.Command{
		Use:           program,
		Short:         "Pack and restore .NET projects as NuGet does, without .NET",
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.CompletionOptions.DisableDefaultCmd = len(all) == 1
	root.SetOut(s.stdout)
	root.SetErr(s.stderr)
	root.Flags().Bool("version", false, "print the version")
	declare(root.PersistentFlags(), s.commonFlags())
	installHelp(root, s, all)
	for _, c := range all {
		sub := &cobra.Command{
			Use:   c.name,
			Short: c.summary,
			Args:  c.checkOperands,
			RunE: func(cmd *cobra.Command, args []string) error {
				*started = true
				defer s.meter.close()
				return s.runAnywhere(cmd.Context(), c, args)
			},
		}
		declare(sub.Flags(), c.flags)
		root.AddCommand(sub)
		offerCompletions(sub, c)
	}
	return root
}

func helpTopic(args []string, all []*command) string {
	for _, c := range all {
		if slices.Contains(args, c.name) {
			return program + " " + c.name
		}
	}
	return program
}
