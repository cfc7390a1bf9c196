package nugetconfig

import (
	"net/url"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// DefaultPushSource returns the source that defaultPushSource names, or nil.
func (s *Settings) DefaultPushSource() *Source {
	for _, from := range []sections{s.sections, s.defaults} {
		if it := from.find("config", "defaultPushSource"); it.value(s.env.Get) != "" {
			return s.SourceFromFlag(it.value(s.env.Get), filepath.Dir(it.Position.File))
		}
	}
	return nil
}

// APIKey returns the key that `nuget setapikey` has stored for the address that takes packages, or else for its source.
// It is empty if there is none.
func (s *Settings) APIKey(address string, source Location) (string, error) {
	names := []string{address, strings.TrimSuffix(address, "/"), source.raw}
	if home, err := url.Parse(source.raw); err == nil && strings.HasSuffix("."+strings.ToLower(home.Hostname()), ".nuget.org") {
		names = append(names, "https://www.nuget.org")
	}
	for _, name := range names {
		if it := s.sections.find("apikeys", name); it.Element != nil {
			sealed := it.value(s.env.Get)
			key, err := Secret{&sealed, true, it.Position}.Reveal()
			if err != nil {
				return "", diag.Errorf(it.Position, "", "This API key cannot be read: keys in a configuration are encrypted, "+
					"for one user of one Windows machine. Give the key in NUGET_API_KEY or with --api-key.")
			}
			return key, nil
		}
	}
	return "", nil
}
