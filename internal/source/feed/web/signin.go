package web

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Provider gets credentials for a source from elsewhere. It returns nil when it has none.
// With again, the ones that it gave before were refused.
type Provider interface {
	Credentials(ctx context.Context, source string, again bool) (*nugetconfig.Credentials, error)
}

// The places that credentials come from, in the order in which they are tried. Each is tried once in a run,
// so a wrong password is never repeated until it locks an account.
const (
	fromConfig = iota
	fromURL
	fromProvider
	fromProviderAgain
	exhausted
)

// signIn holds the Authorization header of a source.
type signIn struct {
	source   *nugetconfig.Source
	home     *url.URL
	provider Provider
	token    atomic.Pointer[string]

	mu       sync.Mutex
	next     int
	provided bool   // whether the token is from a provider
	hint     string // why the last credentials could not be used
	broken   error
}

func (s *signIn) current() *string { return s.token.Load() }

// renew answers the refusal of a request that was sent with token. It returns nil when there is a new one to try.
func (s *signIn) renew(ctx context.Context, token *string, refusal *http.Response) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current() != token {
		return nil
	}
	if wantsWindowsSignIn(refusal.Header) {
		return Errorf(ErrRefused, "it takes only Windows sign-in (NTLM or Negotiate), which nugettask does not have; "+
			"allow Basic sign-in on the server and use an access token")
	}
	// A 403 for a known user is about that one address, and other credentials might lose access to the rest.
	// A provider is asked again all the same: it may have given a cached token that has lost its rights.
	known := token != nil && refusal.StatusCode == http.StatusForbidden && !s.provided
	for ; s.next < exhausted && s.broken == nil && !known; s.next++ {
		next, err := s.candidate(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if s.broken = err; next != "" && (token == nil || next != *token) {
			s.token.Store(&next)
			s.provided = s.next >= fromProvider
			s.next++
			return nil
		}
	}
	return s.refused(token != nil, refusal.StatusCode)
}

func (s *signIn) candidate(ctx context.Context) (string, error) {
	var credentials *nugetconfig.Credentials
	switch password, _ := s.home.User.Password(); {
	case s.next == fromConfig:
		credentials = s.source.Credentials
	case s.next == fromURL && s.home.User != nil:
		credentials = &nugetconfig.Credentials{Username: nugetconfig.NewSecret(s.home.User.Username()), Password: nugetconfig.NewSecret(password)}
	case s.next >= fromProvider && s.provider != nil:
		plain := *s.home
		plain.User = nil
		var err error
		if credentials, err = s.provider.Credentials(ctx, plain.String(), s.next == fromProviderAgain); err != nil {
			return "", err
		} else if credentials == nil {
			s.next = exhausted
		}
	}
	if credentials == nil {
		return "", nil
	}
	if !credentials.Allows("basic") {
		s.hint = "its credentials may only be used with " + strings.Join(credentials.Types, " or ") + ", and nugettask has only basic"
		return "", nil
	}
	user, userErr := credentials.Username.Reveal()
	password, err := credentials.Password.Reveal()
	if err = errors.Join(userErr, err); err != nil {
		return "", err
	}
	if len(password) > 2 && password[0] == '%' && password[len(password)-1] == '%' {
		s.hint = "the password in nuget.config names an environment variable that is not set"
	}
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password)), nil
}

func (s *signIn) refused(signedIn bool, status int) error {
	advice := "give credentials under packageSourceCredentials in nuget.config, in NuGetPackageSourceCredentials_" +
		s.source.Name + ", or through a credential provider"
	switch {
	case s.broken != nil:
		advice = causeText(s.broken)
	case s.provided:
		advice = "the token from the credential provider was refused, so check that its account has access to this feed, " +
			"or sign in as another with --interactive"
	case s.hint != "":
		advice = s.hint
	case signedIn:
		advice = "the credentials were refused, so check that they have not expired and may read packages"
	case s.source.MalformedVariable != "":
		advice = "correct " + s.source.MalformedVariable
	case s.source.Position.File == "":
		advice = "list the source in nuget.config and give it credentials there, or use a credential provider"
	}
	return &failure{error: fmt.Errorf("the answer was %s; %s", statusText(status), advice), kind: ErrRefused, status: status}
}

// hideSecrets takes what we have sent out of what a server says.
func (c *Client) hideSecrets(text, apiKey string) string {
	secrets := []string{apiKey}
	if token := c.signIn.current(); token != nil {
		encoded := strings.TrimPrefix(*token, "Basic ")
		login, _ := base64.StdEncoding.DecodeString(encoded)
		user, password, _ := strings.Cut(string(login), ":")
		secrets = append(secrets, encoded, password, user) // Some feeds take the token as the user.
	}
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	// A key such as "az" only fills the place of one, and hiding it would garble the text.
	return secret.Values(slices.DeleteFunc(secrets, func(s string) bool { return len(s) < 4 })).Hide(text)
}

func wantsWindowsSignIn(header http.Header) bool {
	offered := strings.ToLower(strings.Join(header.Values("WWW-Authenticate"), ","))
	windows := strings.Contains(offered, "ntlm") || strings.Contains(offered, "negotiate")
	return windows && !strings.Contains(offered, "basic") && !strings.Contains(offered, "bearer")
}
