package web

import (
	"net/url"
	"slices"
	"strings"
)

// OriginsVariable lets a source's credentials go to more origins. It is no setting of nuget.config,
// so that a repository cannot send the token of a credential provider elsewhere.
const OriginsVariable = "NUGETTASK_CREDENTIAL_ORIGINS"

// extraOrigins reads pairs SOURCE=OTHER, separated by semicolons, and returns the others for home.
func extraOrigins(pairs string, home *url.URL) (others []*url.URL, err error) {
	for pair := range strings.SplitSeq(pairs, ";") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		left, right, _ := strings.Cut(pair, "=")
		source, other := parseOrigin(left), parseOrigin(right)
		if source == nil || other == nil {
			return nil, Errorf(ErrRefused, "%s must hold pairs of origins, such as https://feed.example=https://files.example:8443, "+
				"separated by semicolons", OriginsVariable)
		}
		if sameOrigin(source, home) {
			others = append(others, other)
		}
	}
	return others, nil
}

func parseOrigin(text string) *url.URL {
	address, err := url.Parse(strings.TrimSpace(text))
	if err != nil || address.Host == "" || strings.Trim(address.Path, "/") != "" {
		return nil
	}
	return address
}

// getsCredentials reports whether the source's credentials may go to an address.
func (c *Client) getsCredentials(target *url.URL) bool {
	return staysAt(c.home, target) || slices.ContainsFunc(c.extraOrigins, func(other *url.URL) bool { return sameOrigin(other, target) })
}

// errNoCredentials is for a challenge after a request has been to an origin that gets none.
func (c *Client) errNoCredentials(challenger, foreign *url.URL, status int) error {
	because := "it is not the source's own origin"
	if !sameOrigin(challenger, foreign) {
		because = "the request came through " + origin(foreign)
	}
	return Errorf(ErrRefused, "%s answered %s, and gets no credentials because %s; if you trust that origin, set %s to %s=%s",
		origin(challenger), statusText(status), because, OriginsVariable, origin(c.home), origin(foreign))
}

// staysAt reports whether to has the origin of from, or only moves it from HTTP to HTTPS.
func staysAt(from, to *url.URL) bool {
	return (from.Scheme == to.Scheme || to.Scheme == "https") && strings.EqualFold(from.Hostname(), to.Hostname()) && port(from) == port(to)
}

func sameOrigin(a, b *url.URL) bool { return a.Scheme == b.Scheme && staysAt(a, b) }

// port is empty for the usual one of the scheme.
func port(address *url.URL) string {
	if address.Port() == "443" && address.Scheme == "https" || address.Port() == "80" && address.Scheme == "http" {
		return ""
	}
	return address.Port()
}

func origin(address *url.URL) string { return address.Scheme + "://" + address.Host }
