package feed

import (
	"cmp"
	"errors"
	"net/url"
	"strings"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

func (s *service) listFromOData(id string, into *listing, read reader) error {
	base := *s.odata
	base.RawQuery, base.Fragment = "", ""
	literal := strings.ReplaceAll(url.QueryEscape(strings.ReplaceAll(id, "'", "''")), "+", "%20")
	address := asBase(base.String()) + "FindPackagesById()?id='" + literal + "'&semVerLevel=2.0.0"
	for seen := map[string]bool{}; address != ""; {
		if seen[address] || len(seen) == maxPages {
			return errTooManyPages()
		}
		seen[address] = true
		var page *xmlfile.Element
		err := read(address, func(data []byte) (err error) {
			if page, err = xmlfile.Parse("", data); err != nil || page.Name != "feed" {
				return errors.New("the reply is not an Atom feed")
			}
			return nil
		})
		switch {
		case err == nil:
			address = addPage(into, id, address, page)
		case len(seen) > 1:
			return missingPage(err)
		case s.rootFailure != nil && errors.Is(err, ErrAbsent):
			return sourceError{s.rootFailure}
		case s.unconfirmed && errors.Is(err, ErrAbsent):
			return sourceError{web.Errorf(ErrUnreachable, "no feed answers at this address, and that of a V3 feed usually ends in /index.json")}
		default:
			return unlessAbsent(err)
		}
	}
	return nil
}

// addPage returns the address of the next page, or "".
func addPage(into *listing, id, address string, page *xmlfile.Element) (next string) {
	base, err := url.Parse(address)
	if err != nil {
		return ""
	}
	for entry := range page.Named("entry") {
		properties := entry.Child("properties")
		name := strings.TrimSpace(cmp.Or(properties.Child("Id").Text(), entry.Child("title").Text(), id))
		if strings.EqualFold(name, id) {
			into.add(properties.Child("Version").Text(), resolve(base, entry.Child("content").Attr("src")))
			into.noteListing(properties.Child("Version").Text(), false, properties.Child("Published").Text())
		}
	}
	for link := range page.Named("link") {
		if link.Attr("rel") == "next" {
			// Servers leave spaces in their queries.
			return resolve(base, strings.ReplaceAll(strings.TrimSpace(link.Attr("href")), " ", "%20"))
		}
	}
	return ""
}
