// Package secret takes secrets out of text that is shown or kept. It is the last resort, for text that quotes
// what users or other programs wrote: code that knows a value to be secret should not print it at all.
package secret

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
)

const mask = "***"

// HideLogins hides the user and the password of each URL, also of one that was mistaken for a path and has lost a slash.
func HideLogins(text string) string { return eachURL(text, hideLogin) }

// HideInURLs hides the query of each URL too.
func HideInURLs(text string) string {
	return eachURL(text, func(rest string) string {
		rest = hideLogin(rest)
		if path, query, _ := strings.Cut(rest, "?"); strings.Contains(query, "=") {
			return path + "?" + mask + query[len(strings.TrimRight(query, ".,:;)'")):]
		}
		return rest
	})
}

// eachURL changes what follows each scheme and its slashes.
func eachURL(text string, change func(rest string) string) string {
	var out strings.Builder
	for {
		colon := strings.Index(text, ":/")
		if colon < 0 {
			return out.String() + text
		}
		start := len(text) - len(strings.TrimLeft(text[colon+1:], "/"))
		end := start
		if isScheme := colon > 1 && isLetter(text[colon-1]) && isLetter(text[colon-2]); isScheme { // A drive has one letter.
			for end < len(text) && text[end] > ' ' && strings.IndexByte(`"<>\;`, text[end]) < 0 {
				end++
			}
		}
		out.WriteString(text[:start] + change(text[start:end]))
		text = text[end:]
	}
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

// hideLogin allows for a password with a slash that should have been escaped, and for a path with an @.
func hideLogin(rest string) string {
	authority, _, _ := strings.Cut(rest, "/")
	at := strings.LastIndexByte(authority, '@')
	if _, port, _ := strings.Cut(authority, ":"); at < 0 && strings.Trim(port, "0123456789") != "" && !strings.HasPrefix(rest, "[") {
		at = strings.LastIndexByte(rest, '@')
	}
	if at < 0 {
		return rest
	}
	return mask + rest[at:]
}

// minLength keeps a value such as "true" from being hidden wherever that word stands.
const minLength = 6

// Values are secrets in the spellings in which they may appear, the longest first.
type Values []string

// In returns the values of the properties whose names say that they are secret. unescape gives a value as MSBuild shows it.
func In(properties map[string]string, unescape func(string) string) (values Values) {
	for name, value := range properties {
		if len(value) >= minLength && isSecretName(name) {
			inJSON, _ := json.Marshal(unescape(value)) // Text always can be.
			values = append(values, value, unescape(value), string(inJSON[1:len(inJSON)-1]))
		}
	}
	slices.SortFunc(values, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return values
}

func isSecretName(name string) bool {
	lower := strings.ToLower(name)
	for _, ending := range []string{"password", "passwd", "pwd", "secret", "token", "key", "credential", "credentials", "connectionstring", "_pat"} {
		if strings.HasSuffix(lower, ending) {
			return true
		}
	}
	return lower == "pat" || strings.HasSuffix(name, "Pat") || strings.HasSuffix(name, "PAT")
}

// Hide hides the values, and the logins of URLs.
func (v Values) Hide(text string) string {
	for _, value := range v {
		text = strings.ReplaceAll(text, value, mask)
	}
	return HideLogins(text)
}
