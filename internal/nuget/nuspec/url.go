package nuspec

import (
	"net/url"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"
)

// normalizeURL spells an absolute URL as .NET's Uri.ToString does, which is what NuGet writes.
func normalizeURL(text string) (normal string, ok bool) {
	scheme, rest, _ := strings.Cut(text, ":")
	if u, err := url.Parse(scheme + ":"); err != nil || u.Scheme == "" || rest == "" {
		return text, false
	}
	scheme = strings.ToLower(scheme)
	defaultPort := map[string]string{"http": ":80", "https": ":443", "ftp": ":21"}[scheme]
	rest, hasHost := strings.CutPrefix(rest, "//")
	if !hasHost {
		return scheme + ":" + rest, defaultPort == ""
	}
	authority, rest := cutAny(rest, `/\?#`)
	user := authority[:strings.LastIndex(authority, "@")+1]
	host := strings.TrimSuffix(strings.ToLower(authority[len(user):]), defaultPort)
	if _, err := url.Parse("//" + host); err != nil || host == "" && defaultPort != "" {
		return text, false
	}
	folders, query := cutAny(rest, "?#")
	return scheme + "://" + user + host + unescapeSafely(resolveDots(folders)+query), true
}

func cutAny(text, delimiters string) (before, rest string) {
	if i := strings.IndexAny(text, delimiters); i >= 0 {
		return text[:i], text[i:]
	}
	return text, ""
}

func resolveDots(folders string) string {
	folders = strings.ReplaceAll(folders, `\`, "/")
	if folders != "" && !strings.Contains(folders, "./") {
		return folders
	}
	clean := path.Clean("/" + folders)
	if clean != "/" && strings.HasSuffix(folders, "/") {
		clean += "/"
	}
	return clean
}

// unescapeSafely decodes each %XX, unless the character has a meaning in URLs or cannot be shown.
func unescapeSafely(text string) string {
	var out strings.Builder
	for text != "" {
		r, length := escapedRune(text)
		if length == 0 || !unicode.IsPrint(r) || strings.ContainsRune(`%:/?#[]@!$&'()*+,;=\`, r) {
			out.WriteByte(text[0])
			text = text[1:]
			continue
		}
		out.WriteRune(r)
		text = text[length:]
	}
	return out.String()
}

func escapedRune(text string) (r rune, length int) {
	for length = 3; length <= min(len(text), 3*utf8.UTFMax) && text[length-3] == '%'; length += 3 {
		if decoded, err := url.PathUnescape(text[:length]); err == nil && utf8.ValidString(decoded) {
			r, _ = utf8.DecodeRuneInString(decoded)
			return r, length
		}
	}
	return 0, 0
}
