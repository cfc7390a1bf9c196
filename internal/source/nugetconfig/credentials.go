package nugetconfig

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

const (
	credentialsSection  = "packageSourceCredentials"
	credentialsVariable = "NuGetPackageSourceCredentials_" // and the name of a source
)

// Secret is a password or a token. However it is printed, only Reveal gives its text.
type Secret struct {
	text      *string // a pointer, because fmt prints the fields of unexported fields
	encrypted bool
	position  diag.Position
}

// NewSecret wraps clear text.
func NewSecret(text string) Secret { return Secret{text: &text} }

// Reveal returns the text. It fails for one that Windows encrypted, except there and for the same user.
func (s Secret) Reveal() (string, error) {
	switch {
	case s.text == nil:
		return "", nil
	case !s.encrypted || *s.text == "":
		return *s.text, nil
	}
	sealed, err := base64.StdEncoding.DecodeString(strings.TrimSpace(*s.text))
	if err != nil {
		return "", diag.Errorf(s.position, "", "This password is not encrypted. A password in clear text goes under ClearTextPassword.")
	}
	text, err := unprotect(sealed)
	if err != nil {
		return "", diag.Errorf(s.position, "", "This encrypted password cannot be read: %w. "+
			"Give it in clear text, best from an environment variable, as in ClearTextPassword with the value %%TOKEN%%.", err)
	}
	return text, nil
}

// Key is equal for equal secrets, and does not tell what they are.
func (s Secret) Key() string {
	if s.text == nil {
		return ""
	}
	sum := sha256.Sum256([]byte(*s.text))
	return string(sum[:])
}

func (Secret) String() string { return "***" }

// GoString is String, so that %#v shows nothing.
func (Secret) GoString() string { return "***" }

// Credentials sign in to one source.
type Credentials struct {
	Username Secret // some feeds take the token here
	Password Secret
	Types    []string // ValidAuthenticationTypes in lower case; empty for any
}

// Allows reports whether the credentials may be used with a scheme, such as "basic".
func (c *Credentials) Allows(scheme string) bool {
	return len(c.Types) == 0 || slices.Contains(c.Types, scheme)
}

func credentialsFor(name string, merged sections, env environ.Env) *Credentials {
	if found := parseCredentials(env.Get(credentialsVariable + name)); found != nil {
		return found
	}
	i := slices.IndexFunc(merged[credentialsSection], func(it item) bool { return it.key == name })
	if i < 0 {
		return nil
	}
	var found Credentials
	for _, add := range merged[credentialsSection][i].Children {
		value := environ.Expand(attr(add, "value"), env.Get)
		switch key := strings.ToLower(attr(add, "key")); key {
		case "username":
			found.Username = NewSecret(value)
		case "password", "cleartextpassword":
			found.Password = Secret{&value, key == "password", add.Position}
		case "validauthenticationtypes":
			found.Types = splitWords(strings.ToLower(value))
		}
	}
	return &found
}

// parseCredentials reads Username=...;Password=...[;ValidAuthenticationTypes=...]. Values may hold semicolons.
func parseCredentials(text string) *Credentials {
	const userKey, passwordKey, typesKey = "Username=", "Password=", ";ValidAuthenticationTypes="
	if text = strings.TrimSpace(text); !ordinal.HasPrefixFold(text, userKey) {
		return nil
	}
	text = text[len(userKey):]
	for i := range len(text) {
		rest := strings.TrimLeft(text[i+1:], " \t\r\n")
		if text[i] != ';' || !ordinal.HasPrefixFold(rest, passwordKey) {
			continue
		}
		password, types := rest[len(passwordKey):], ""
		for j := range len(password) {
			if ordinal.HasPrefixFold(password[j:], typesKey) {
				password, types = password[:j], password[j+len(typesKey):]
				break
			}
		}
		return &Credentials{NewSecret(text[:i]), NewSecret(password), splitWords(strings.ToLower(types))}
	}
	return nil
}

// splitWords gives the words between commas.
func splitWords(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return c == ',' || c == ' ' })
}

func checkCredentials(element *xmlfile.Element) error {
	if is(element, "clear") && len(element.Children) == 0 {
		return nil
	}
	count := map[string]int{}
	for _, add := range element.Children {
		count[strings.TrimPrefix(strings.ToLower(attr(add, "key")), "cleartext")]++
	}
	if count["username"] != 1 || count["password"] != 1 {
		return diag.Errorf(element.Position, "",
			"The credentials of %q need one Username, and one Password or ClearTextPassword.", decodeName(element.Name))
	}
	return nil
}

// Certificate is the client certificate of one source.
type Certificate struct {
	Path     string // a PKCS #12 file; empty for a certificate in a store
	Password Secret
	Position diag.Position
}

func certificateFor(name string, merged sections, env environ.Env) *Certificate {
	for _, it := range merged["clientCertificates"] {
		if strings.EqualFold(it.key, name) {
			clearText := environ.Expand(attr(it.Element, "clearTextPassword"), env.Get)
			password := cmp.Or(clearText, attr(it.Element, "password"))
			path := resolve(filepath.Dir(it.Position.File), environ.Expand(attr(it.Element, "path"), env.Get))
			return &Certificate{path, Secret{&password, clearText == "", it.Position}, it.Position}
		}
	}
	return nil
}
