// Package plugin gets credentials from NuGet's credential providers, over version 2.0 of its plugin protocol.
//
// A provider is a program that is started with -Plugin, and exchanges one JSON message a line. None is looked for
// until a source refuses a request, and each is started once in a run.
//
// It differs from NuGet in that it does not cache what a plugin can do, and passes on no proxy credentials.
package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

const (
	protocolVersion = "2.0.0"
	success         = "Success"
	usualTimeout    = 30 * time.Second
)

// Options are those of one run.
type Options struct {
	Env           environ.Env
	ClientVersion string
	Interactive   bool
	// Log, which may be nil, gets what providers say to the user.
	Log func(*diag.Diagnostic)
}

// Providers are all the credential providers of a run. It is safe for concurrent use.
type Providers struct {
	options Options
	turn    chan struct{} // One at a time, so that the user is not asked two things at once.
	started map[string]*provider
}

// provider is a plugin that was started. It has no connection if it failed, or gives no credentials.
type provider struct {
	*connection
	err error
}

// New starts nothing yet.
func New(options Options) *Providers {
	return &Providers{options: options, turn: make(chan struct{}, 1), started: map[string]*provider{}}
}

// Credentials returns those of the first provider that has some for a source, or nil.
// With again, the ones that were given before have been refused.
func (p *Providers) Credentials(ctx context.Context, source string, again bool) (*nugetconfig.Credentials, error) {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var failure error
	for _, path := range discover(p.options.Env, runtime.GOOS == "windows") {
		credentials, err := p.ask(ctx, path, source, again)
		if credentials != nil {
			return credentials, nil
		}
		if err != nil && failure == nil {
			failure = fmt.Errorf("the credential provider %s %w", path, err)
		}
	}
	return nil, failure
}

// Close ends the providers.
func (p *Providers) Close() {
	p.turn <- struct{}{}
	defer func() { <-p.turn }()
	for _, running := range p.started {
		if running.connection != nil {
			running.close()
		}
	}
	clear(p.started)
}

func (p *Providers) ask(ctx context.Context, path, source string, again bool) (*nugetconfig.Credentials, error) {
	running := p.started[path]
	if running == nil {
		running = &provider{}
		if running.connection, running.err = p.start(ctx, path); ctx.Err() == nil {
			p.started[path] = running
		}
	}
	if running.connection == nil {
		return nil, running.err
	}
	var reply struct {
		ResponseCode, Username, Password, Message string
		AuthenticationTypes                       []string
	}
	request := map[string]any{"Uri": source, "IsRetry": again, "IsNonInteractive": !p.options.Interactive, "CanShowDialog": p.options.Interactive}
	if err := running.call(ctx, "GetAuthenticationCredentials", request, &reply); err != nil {
		return nil, err
	}
	switch {
	case reply.ResponseCode == success && reply.Username+reply.Password != "":
		credentials := &nugetconfig.Credentials{Username: nugetconfig.NewSecret(reply.Username), Password: nugetconfig.NewSecret(reply.Password)}
		for _, scheme := range reply.AuthenticationTypes {
			credentials.Types = append(credentials.Types, strings.ToLower(scheme))
		}
		return credentials, nil
	case reply.ResponseCode != "NotFound":
		return nil, nil // "Error" is how a provider says that the source is not one of its own.
	}
	said := "has no credentials"
	if reply.Message != "" {
		said += " (" + reply.Message + ")"
	}
	if !p.options.Interactive {
		said += "; --interactive lets it ask for them"
	}
	return nil, errors.New(said)
}

// start returns nil for a plugin that is no credential provider.
func (p *Providers) start(ctx context.Context, path string) (*connection, error) {
	command, err := commandFor(path, p.options.Env)
	if err != nil {
		return nil, err
	}
	c, err := connect(command, p.timeout("NUGET_PLUGIN_HANDSHAKE_TIMEOUT_IN_SECONDS"), p.say)
	if err != nil {
		return nil, err
	}
	if signsIn, err := p.introduce(ctx, c); !signsIn {
		c.close()
		return nil, err
	}
	return c, nil
}

func (p *Providers) introduce(ctx context.Context, c *connection) (signsIn bool, err error) {
	var reply struct {
		ResponseCode, ProtocolVersion string
		Claims                        []string
	}
	if err := c.call(ctx, "Handshake", map[string]any{"ProtocolVersion": protocolVersion, "MinimumProtocolVersion": "1.0.0"}, &reply); err != nil {
		return false, err
	}
	if reply.ResponseCode != success {
		return false, errors.New("does not speak version 2.0 of the plugin protocol")
	}
	if !strings.HasPrefix(reply.ProtocolVersion, "2.") {
		return false, nil // Version 1 is for downloads alone.
	}
	// A plugin takes no other request before its own handshake has been answered.
	if err := c.awaitHandshake(ctx); err != nil {
		return false, err
	}
	c.timeout = p.timeout("NUGET_PLUGIN_REQUEST_TIMEOUT_IN_SECONDS")
	for _, step := range []struct {
		method  string
		payload map[string]any
	}{
		{"MonitorNuGetProcessExit", map[string]any{"ProcessId": os.Getpid()}},
		{"Initialize", map[string]any{"ClientVersion": p.options.ClientVersion, "Culture": "en-US", "RequestTimeout": timeSpan(c.timeout)}},
		{"GetOperationClaims", map[string]any{}},
	} {
		if err := c.call(ctx, step.method, step.payload, &reply); err != nil {
			return false, err
		}
		if step.method == "Initialize" && reply.ResponseCode != success {
			return false, errors.New("refused to start")
		}
	}
	if !slices.Contains(reply.Claims, "Authentication") {
		return false, nil
	}
	err = c.call(ctx, "SetLogLevel", map[string]any{"LogLevel": "Minimal"}, &reply)
	return err == nil, err
}

// say passes on what is meant for the user, such as the code for signing in on another device.
func (p *Providers) say(level, text string) {
	if p.options.Log != nil && (level == "Minimal" || level == "Warning" || level == "Error") && strings.TrimSpace(text) != "" {
		p.options.Log(diag.Infof(diag.Position{}, "%s", text))
	}
}

func (p *Providers) timeout(variable string) time.Duration {
	if seconds, err := strconv.ParseFloat(p.options.Env.Get(variable), 64); err == nil && seconds > 0 && seconds < 24*60*60 {
		return time.Duration(seconds * float64(time.Second))
	}
	return usualTimeout
}

// timeSpan spells a duration of less than a day as .NET does.
func timeSpan(d time.Duration) string {
	return time.Time{}.Add(max(d, time.Second)).Format(time.TimeOnly)
}
