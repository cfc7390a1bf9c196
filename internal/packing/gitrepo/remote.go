package gitrepo

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

type setting struct{ section, subsection, name, value string }

func parseConfig(text string) (settings []setting) {
	var s setting
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			var header string
			header, line, _ = strings.Cut(line[1:], "]")
			section, subsection, _ := strings.Cut(header, " ")
			s.section, s.subsection = strings.ToLower(section), unquote(subsection)
		}
		if name, value, ok := strings.Cut(line, "="); ok {
			s.name, s.value = strings.ToLower(strings.TrimSpace(name)), unquote(value)
			settings = append(settings, s)
		}
	}
	return settings
}

// unquote drops quotes, escapes and a comment.
func unquote(text string) string {
	var out []byte
	quoted := false
	for i := 0; i < len(text) && (quoted || text[i] != '#' && text[i] != ';'); i++ {
		switch {
		case text[i] == '"':
			quoted = !quoted
		case text[i] == '\\' && i+1 < len(text):
			i++
			fallthrough
		default:
			out = append(out, text[i])
		}
	}
	return strings.TrimSpace(string(out))
}

func (c Checkout) value(section, subsection, name string) string {
	for _, s := range slices.Backward(c.config) {
		if s.section == section && s.subsection == subsection && s.name == name {
			return s.value
		}
	}
	return ""
}

// URL returns the address to publish for the named remote, or else for origin, or else for the first by name.
// It never has a password or a token in it. It is "" for a remote on disk.
func (c Checkout) URL(remote string) string {
	var first string
	for _, s := range c.config {
		if s.section == "remote" && s.name == "url" && (first == "" || s.subsection < first) {
			first = s.subsection
		}
	}
	written := cmp.Or(c.value("remote", remote, "url"), c.value("remote", "origin", "url"), c.value("remote", first, "url"))
	address, longest := written, -1
	for _, s := range c.config {
		if rest, ok := strings.CutPrefix(written, s.value); ok && s.section == "url" && s.name == "insteadof" && len(s.value) > longest {
			address, longest = s.subsection+rest, len(s.value)
		}
	}
	return publicURL(address)
}

func publicURL(address string) string {
	if host, path, ok := strings.Cut(address, ":"); ok && len(host) > 1 && !strings.HasPrefix(path, "//") {
		address = "ssh://" + host + "/" + strings.TrimPrefix(path, "/")
	}
	u, err := url.Parse(address)
	if err != nil || u.Host == "" {
		return ""
	}
	switch u.User, u.Host = nil, strings.ToLower(u.Host); u.Scheme {
	case "http", "https":
	case "ssh", "git":
		toWeb(u)
	default:
		return ""
	}
	return u.String()
}

// toWeb gives the https address of a repository on a host that Source Link knows.
func toWeb(u *url.URL) {
	host, parts := u.Hostname(), strings.Split(strings.Trim(u.Path, "/"), "/")
	isAzure := len(parts) == 4 && parts[0] == "v3"
	switch {
	case host == "github.com", host == "gitlab.com", host == "bitbucket.org":
		u.Scheme, u.Host = "https", host
	case isAzure && host == "ssh.dev.azure.com":
		*u = url.URL{Scheme: "https", Host: "dev.azure.com", Path: "/" + parts[1] + "/" + parts[2] + "/_git/" + parts[3]}
	case isAzure && host == "vs-ssh.visualstudio.com":
		*u = url.URL{Scheme: "https", Host: parts[1] + ".visualstudio.com", Path: "/" + parts[2] + "/_git/" + parts[3]}
	case u.Scheme == "ssh":
		u.User = url.User("git")
	}
}
