package feed

import (
	"bytes"
	"errors"
	"net/url"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

func (s *service) archiveAddress(key packageKey) string {
	return s.packages + url.PathEscape(key.id) + "/" + key.version + "/" + url.PathEscape(key.archiveName())
}

func indexAddress(base, id string) string {
	return base + url.PathEscape(strings.ToLower(id)) + "/index.json"
}

func (s *service) listFromBase(id string, into *listing, read reader) error {
	var index struct {
		Versions []string `json:"versions"`
	}
	err := read(indexAddress(s.packages, id), func(data []byte) error {
		index.Versions = nil
		return decodeJSON(data, &index) // Some feeds answer {} for an unknown id.
	})
	if err != nil {
		return unlessAbsent(err)
	}
	if len(index.Versions) > maxVersions {
		return errTooManyVersions()
	}
	for _, text := range index.Versions {
		if v, err := version.Parse(text); err == nil {
			into.versions = append(into.versions, v)
		}
	}
	return nil
}

// unlessAbsent takes a 404 for the answer that an id is unknown.
func unlessAbsent(err error) error {
	if errors.Is(err, ErrAbsent) {
		return nil
	}
	return err
}

// registration is an index, a page or a leaf: each lists the next under "items".
type registration struct {
	ID           string         `json:"@id"`
	Items        []registration `json:"items"`
	Content      string         `json:"packageContent"`
	CatalogEntry struct {
		Version   string `json:"version"`
		Content   string `json:"packageContent"`
		Listed    any    `json:"listed"`
		Published any    `json:"published"`
		notices
	} `json:"catalogEntry"`
}

func (r *registration) parse(data []byte) error {
	*r = registration{}
	if err := decodeJSON(data, r); err != nil || r.Items != nil {
		return err
	}
	return errors.New("the reply has no list of items")
}

func (s *service) listFromRegistrations(id string, into *listing, read reader) error {
	address := indexAddress(s.registrations, id)
	var index registration
	parse := func(data []byte) error {
		if string(bytes.Join(bytes.Fields(data[:min(len(data), 64)]), nil)) == "{}" { // an unknown id
			return nil
		}
		return index.parse(data)
	}
	if err := read(address, parse); err != nil {
		return unlessAbsent(err)
	}
	base, err := url.Parse(address)
	if err != nil || len(index.Items) > maxPages {
		return errTooManyPages()
	}
	for _, page := range index.Items {
		if page.Items == nil {
			if err := read(resolve(base, page.ID), page.parse); err != nil {
				return missingPage(err)
			}
		}
		for _, leaf := range page.Items {
			if leaf.Content == "" {
				leaf.Content = leaf.CatalogEntry.Content
			}
			into.add(leaf.CatalogEntry.Version, resolve(base, leaf.Content))
			published, _ := leaf.CatalogEntry.Published.(string)
			into.noteListing(leaf.CatalogEntry.Version, leaf.CatalogEntry.Listed == false, published)
			into.addNotices(leaf.CatalogEntry.Version, leaf.CatalogEntry.notices)
		}
	}
	return nil
}

// missingPage keeps a 404 in the middle of a list from passing for an unknown package.
func missingPage(err error) error {
	if errors.Is(err, ErrAbsent) {
		return web.Errorf(ErrInvalid, "a page of its list is missing: %s", err.Error())
	}
	return err
}

func errTooManyPages() error {
	return web.Errorf(ErrInvalid, "its list runs in a circle, or has more than the limit of %d pages", maxPages)
}

func errTooManyVersions() error {
	return web.Errorf(ErrInvalid, "its list has more than the limit of %d versions", maxVersions)
}
