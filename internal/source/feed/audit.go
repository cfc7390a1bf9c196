package feed

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

// maxAuditPages is the protocol's limit.
const maxAuditPages = 16

// Advisory is a known vulnerability.
type Advisory struct {
	URL      string
	Severity int // 0 low, 1 moderate, 2 high, 3 critical; any other is unknown
	Versions *version.Range
}

// Code returns NuGet's code for a package with this advisory, and the word for its severity.
func (a Advisory) Code() (code, severity string) {
	switch a.Severity {
	case 0:
		return "NU1901", "low"
	case 1:
		return "NU1902", "moderate"
	case 2:
		return "NU1903", "high"
	case 3:
		return "NU1904", "critical"
	}
	return "NU1900", "unknown"
}

// Advisories are a source's vulnerability data. They are decoded only for the ids that are asked about.
type Advisories struct {
	pages   []map[string]json.RawMessage
	decoded memo.Map[string, []Advisory]
}

// For returns the advisories that cover a package, each once. It takes nil Advisories.
func (a *Advisories) For(id string, v version.Version) (found []Advisory) {
	if a == nil {
		return nil
	}
	id = strings.ToLower(id)
	for _, advisory := range a.decoded.Get(id, func() []Advisory { return a.decode(id) }) {
		if advisory.Versions.Satisfies(v) && !slices.ContainsFunc(found, func(old Advisory) bool { return old.URL == advisory.URL }) {
			found = append(found, advisory)
		}
	}
	return found
}

func (a *Advisories) decode(id string) (all []Advisory) {
	for _, page := range a.pages {
		var rows []struct {
			URL      string `json:"url"`
			Severity *int   `json:"severity"`
			Versions string `json:"versions"`
		}
		// A field of the wrong type stays empty, and the other fields and rows still count.
		_ = json.Unmarshal(page[id], &rows)
		for _, row := range rows {
			if versions, err := version.ParseRange(row.Versions); err == nil {
				advisory := Advisory{row.URL, -1, versions}
				if row.Severity != nil {
					advisory.Severity = *row.Severity
				}
				all = append(all, advisory)
			}
		}
	}
	return all
}

// Vulnerabilities returns the source's audit data, or nil if it offers none, as folders and V2 servers never do.
// An error has the code NU1900, and NuGet reports it as a warning.
func (f *Feed) Vulnerabilities(ctx context.Context) (*Advisories, error) {
	r, isRemote := f.backend.(*remote)
	if !isRemote {
		return nil, nil
	}
	found, err := r.advisories.DoContext(ctx, struct{}{}, func() (*Advisories, error) { return r.fetchAdvisories(ctx) })
	if err != nil && ctx.Err() == nil {
		return nil, diag.Errorf(diag.Position{}, "NU1900", "The source %s cannot supply vulnerability data: %w.", f, err)
	}
	return found, err
}

func (r *remote) fetchAdvisories(ctx context.Context) (*Advisories, error) {
	s, err := r.service(ctx)
	if err != nil || s.vulnerabilities == "" {
		return nil, err
	}
	var index []struct {
		ID      string `json:"@id"`
		Updated string `json:"@updated"`
	}
	if _, err := r.document(ctx, s.vulnerabilities, "", false, func(data []byte) error { return decodeJSON(data, &index) }); err != nil {
		return nil, err
	}
	base, err := url.Parse(s.vulnerabilities)
	if err != nil || len(index) > maxAuditPages {
		return nil, web.Errorf(ErrInvalid, "its index has more than %d pages", maxAuditPages)
	}
	found := &Advisories{pages: make([]map[string]json.RawMessage, len(index))}
	var pages errgroup.Group
	for i, page := range index {
		pages.Go(func() error {
			// The fragment is not sent. It keeps a cached page from outliving the index that named it.
			address := resolve(base, page.ID) + "#" + url.PathEscape(page.Updated)
			_, err := r.document(ctx, address, "", false, func(data []byte) (err error) {
				found.pages[i], err = parseAuditPage(data)
				return err
			})
			return err
		})
	}
	if err := pages.Wait(); err != nil {
		return nil, err
	}
	return found, nil
}

func parseAuditPage(data []byte) (page map[string]json.RawMessage, err error) {
	if strings.TrimSpace(string(data[:min(len(data), 8)])) == "[]" {
		return nil, nil // The protocol's way to say that a page is empty.
	}
	if err := decodeJSON(data, &page); err != nil {
		return nil, err
	}
	if page == nil {
		return nil, errors.New("the reply has no packages")
	}
	for id, rows := range page {
		if lower := strings.ToLower(id); lower != id {
			page[lower] = rows
		}
	}
	return page, nil
}
