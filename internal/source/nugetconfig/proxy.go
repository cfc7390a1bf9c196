package nugetconfig

import (
	"cmp"
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// Proxy chooses the proxy for a request.
type Proxy struct {
	http, https    Secret // URLs, which may hold a password
	user, password Secret
	bypass         []string
}

// newProxy takes NuGet's order: the setting http_proxy, then the variable http_proxy for both schemes,
// then the variables that .NET reads.
func newProxy(user sections, env environ.Env) *Proxy {
	setting := func(key string) string { return user.find("config", key).value(env.Get) }
	variable := func(name string) string { return cmp.Or(env.Get(name), env.Get(strings.ToUpper(name))) }
	if address := setting("http_proxy"); address != "" {
		p := &Proxy{http: NewSecret(address), https: NewSecret(address), bypass: splitWords(setting("no_proxy"))}
		if it := user.find("config", "http_proxy.password"); it.Element != nil {
			sealed := it.value(env.Get)
			p.user, p.password = NewSecret(setting("http_proxy.user")), Secret{&sealed, true, it.Position}
		}
		return p
	}
	plain := cmp.Or(variable("http_proxy"), variable("all_proxy"))
	secure := cmp.Or(variable("https_proxy"), variable("all_proxy"))
	if both := env.Get("http_proxy"); strings.Contains(both, "://") {
		secure = both
	}
	if plain == "" && secure == "" {
		return nil
	}
	return &Proxy{http: NewSecret(plain), https: NewSecret(secure), bypass: splitWords(variable("no_proxy"))}
}

// For returns the proxy through which to reach target, or nil for none. It takes a nil Proxy.
func (p *Proxy) For(target *url.URL) (*url.URL, error) {
	if p == nil || slices.ContainsFunc(p.bypass, func(entry string) bool { return bypasses(entry, target) }) {
		return nil, nil
	}
	address := *p.http.text
	if target.Scheme == "https" {
		address = *p.https.text
	}
	if address = strings.TrimSpace(address); address == "" {
		return nil, nil
	}
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	proxy, err := url.Parse(address)
	if err != nil || proxy.Host == "" {
		return nil, errors.New("the proxy's address is no URL: " + Location{address}.String())
	}
	if p.user.text != nil {
		password, err := p.password.Reveal()
		if err != nil {
			return nil, err
		}
		proxy.User = url.UserPassword(*p.user.text, password)
	}
	return proxy, nil
}

// bypasses matches an entry of no_proxy: a host, a domain, a network, or a regular expression as NuGet takes them.
func bypasses(entry string, target *url.URL) bool {
	host := strings.ToLower(target.Hostname())
	domain := strings.ToLower(strings.TrimPrefix(strings.TrimPrefix(entry, "*"), "."))
	if entry == "*" || host == domain || strings.EqualFold(target.Host, domain) || strings.HasSuffix(host, "."+domain) {
		return true
	}
	if network, err := netip.ParsePrefix(entry); err == nil {
		address, err := netip.ParseAddr(host)
		return err == nil && network.Contains(address)
	}
	if !strings.ContainsAny(entry, `\*^$[|`) {
		return false
	}
	matched, _ := regexp.MatchString("(?i)"+entry, target.Scheme+"://"+target.Host)
	return matched
}
