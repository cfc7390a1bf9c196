package feed

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

// service says which protocol a server speaks, and where. Base addresses end in a slash.
type service struct {
	packages, registrations, vulnerabilities string   // V3; each may be empty
	publish, symbolPublish                   string   // V3; each may be empty
	search                                   string   // V3; may be empty
	signatures                               string   // V3; may be empty
	mirrors                                  []string // all the base addresses; packages is the first
	rootFailure                              error    // what the address itself answered, if V2 is only a guess
	odata                                    *url.URL // V2
	unconfirmed                              bool     // whether V2 is only a guess
}

// accept is the header for lists of versions. Some V2 servers answer in JSON unless they are asked for Atom.
func (s *service) accept() string {
	if s.odata == nil {
		return ""
	}
	return "application/atom+xml, application/xml"
}

func (r *remote) service(ctx context.Context) (*service, error) {
	return r.services.DoContext(ctx, struct{}{}, func() (*service, error) {
		found, err := r.discover(ctx)
		if errors.Is(err, ErrAbsent) {
			// It is the source that is absent, not a package.
			err = web.Errorf(ErrUnreachable, "%s", err.Error())
		}
		if err != nil {
			return nil, sourceError{err}
		}
		r.mirrors.Store(&web.Mirrors{Bases: found.mirrors})
		return found, nil
	})
}

// discover goes by what the source's address answers, because a V3 address need not end in .json.
func (r *remote) discover(ctx context.Context) (*service, error) {
	home, err := web.Address(r.source)
	if err != nil {
		return nil, err
	}
	home.User = nil
	mustBeV3 := ordinal.HasSuffixFold(home.Path, ".json")
	var found *service
	_, err = r.document(ctx, home.String(), "", false, func(data []byte) (err error) {
		// A V2 server may describe itself in JSON too.
		if mustBeV3 || bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) && bytes.Contains(data, []byte(`"resources"`)) {
			found, err = parseServiceIndex(home, data)
			return err
		}
		found = &service{odata: home}
		if root, err := xmlfile.Parse("", data); err != nil || root.Name != "service" {
			return web.Final(errNoService)
		}
		return nil
	})
	// Some V2 servers have a web page or JSON at their address, or nothing, and still answer queries.
	if !mustBeV3 && r.source.ProtocolVersion < 3 && (errors.Is(err, errNoService) || errors.Is(err, ErrAbsent)) {
		return &service{odata: home, unconfirmed: true}, nil
	}
	// NuGet takes any answer there, and some servers refuse or fail.
	if status := web.Status(err); !mustBeV3 && r.source.ProtocolVersion < 3 && status != 0 && status != http.StatusUnauthorized {
		return &service{odata: home, unconfirmed: true, rootFailure: err}, nil
	}
	return found, err
}

var errNoService = errors.New("the reply is neither a V3 service index nor a V2 service document")

func parseServiceIndex(home *url.URL, data []byte) (*service, error) {
	var index struct {
		Version   string `json:"version"`
		Resources []struct {
			ID   string `json:"@id"`
			Type any    `json:"@type"` // a name, or a list of them
		} `json:"resources"`
	}
	if err := decodeJSON(data, &index); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(index.Version, "3.") {
		return nil, errors.New("the reply is not a service index of version 3")
	}
	all := func(kinds ...string) (addresses []string) {
		for _, kind := range kinds {
			for _, resource := range index.Resources {
				if list, _ := resource.Type.([]any); resource.Type == kind || slices.Contains(list, any(kind)) {
					addresses = append(addresses, resolve(home, resource.ID))
				}
			}
		}
		return addresses
	}
	first := func(kinds ...string) string {
		addresses := all(kinds...)
		return cmp.Or(addresses...)
	}
	const baseAddress = "PackageBaseAddress/3.0.0"
	var mirrors []string
	for _, address := range all(baseAddress) {
		if address != "" && len(mirrors) < maxMirrors {
			mirrors = append(mirrors, asBase(address))
		}
	}
	const registrations = "RegistrationsBaseUrl"
	return &service{
		packages: asBase(first(baseAddress)),
		mirrors:  mirrors,
		registrations: asBase(first(registrations+"/3.6.0", registrations+"/Versioned", registrations+"/3.4.0",
			registrations+"/3.0.0-rc", registrations+"/3.0.0-beta", registrations)),
		publish:         first("PackagePublish/2.0.0"),
		symbolPublish:   first("SymbolPackagePublish/4.9.0"),
		signatures:      first("RepositorySignatures/5.0.0", "RepositorySignatures/4.9.0", "RepositorySignatures/4.7.0"),
		vulnerabilities: first("VulnerabilityInfo/6.7.0"),
		search:          first("SearchQueryService/3.5.0", "SearchQueryService/3.0.0-beta", "SearchQueryService"),
	}, nil
}

// resolve returns the address that a document at base means, or "".
func resolve(base *url.URL, reference string) string {
	address, err := base.Parse(strings.TrimSpace(reference))
	if err != nil || reference == "" {
		return ""
	}
	return address.String()
}

func asBase(address string) string {
	if address == "" {
		return ""
	}
	return strings.TrimRight(address, "/") + "/"
}

func decodeJSON(data []byte, into any) error {
	if err := jsonfile.CheckSize(data); err != nil {
		return web.Errorf(ErrInvalid, "the reply is refused: %w", err)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("the reply is not the JSON that was expected (%w)", err)
	}
	return nil
}
