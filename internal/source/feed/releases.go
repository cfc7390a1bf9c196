package feed

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Release is a version of a package, with what its source says of it.
type Release struct {
	Version     version.Version
	Unlisted    bool
	Deprecation *Deprecation // may be nil
	Advisories  []Advisory
}

// Deprecation is an owner's advice not to use a version.
type Deprecation struct {
	Reasons []string
	// Alternative is the id of a package to use instead, or empty.
	Alternative         string
	AlternativeVersions *version.Range // may be nil
}

// notices are the parts of a catalog entry that restore does not read. They stay undecoded, so that a fault in them cannot fail it.
type notices struct {
	Deprecation     json.RawMessage `json:"deprecation"`
	Vulnerabilities json.RawMessage `json:"vulnerabilities"`
}

func (l *listing) addNotices(text string, n notices) {
	if n.Deprecation == nil && n.Vulnerabilities == nil || l.notices == nil {
		return
	}
	if v, err := version.Parse(text); err == nil {
		l.notices[v.Key()] = n
	}
}

// Releases lists all versions of a package, lowest first, and never from the HTTP cache unless the run is offline.
// It reads the registrations alone, unless they lack the id. Only they tell of deprecations and vulnerabilities.
func (f *Feed) Releases(ctx context.Context, id string) ([]Release, error) {
	found := &listing{}
	var err error
	if r, isRemote := f.backend.(*remote); isRemote && nupkg.SafeID(id) {
		found, err = r.fullListing(ctx, id)
		err = f.failure(ctx, id, err)
	} else {
		found.versions, err = f.Versions(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	releases := make([]Release, len(found.versions))
	for i, v := range found.versions {
		n := found.notices[v.Key()]
		releases[i] = Release{v, slices.ContainsFunc(found.unlisted, v.Equal), n.deprecation(), n.advisories(v)}
	}
	return releases, nil
}

func (r *remote) fullListing(ctx context.Context, id string) (*listing, error) {
	s, err := r.service(ctx)
	if err != nil {
		return nil, err
	}
	if s.registrations != "" {
		// Nexus may answer 404 here for a package that its base address has.
		if found, err := r.registered(ctx, s, id); err != nil || len(found.versions) > 0 || s.packages == "" {
			return found, err
		}
	}
	return r.list(ctx, id, true)
}

// registered reads the registrations of an id, from the HTTP cache only if the run is offline.
func (r *remote) registered(ctx context.Context, s *service, id string) (*listing, error) {
	found := &listing{addresses: map[string]string{}, notices: map[string]notices{}}
	err := s.listFromRegistrations(id, found, r.readerFor(ctx, found, "", !r.pool.options.Offline))
	found.versions = sorted(found.versions)
	return found, err
}

func (n notices) deprecation() *Deprecation {
	var written *struct {
		Reasons          []string
		AlternatePackage struct{ ID, Range string }
	}
	// A field of the wrong type stays empty, and the version is deprecated all the same.
	if _ = json.Unmarshal(n.Deprecation, &written); written == nil {
		return nil
	}
	d := &Deprecation{Reasons: written.Reasons, Alternative: written.AlternatePackage.ID}
	if versions, err := version.ParseRange(written.AlternatePackage.Range); err == nil {
		d.AlternativeVersions = versions
	}
	return d
}

func (n notices) advisories(v version.Version) (found []Advisory) {
	var rows []struct {
		AdvisoryURL string
		Severity    json.RawMessage // a number, which nuget.org puts in quotes
	}
	_ = json.Unmarshal(n.Vulnerabilities, &rows)
	for _, row := range rows {
		severity, err := strconv.Atoi(strings.Trim(string(row.Severity), `"`))
		if err != nil {
			severity = -1
		}
		found = append(found, Advisory{row.AdvisoryURL, severity, version.Exactly(v)})
	}
	return found
}
