package feed

import (
	"context"
	"net/url"
	"os"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Search returns ids among which a mistyped one may be: all those of a folder, or what a V3 server finds for the id
// and for its first half. It serves suggestions, so a source that fails has none.
func (f *Feed) Search(ctx context.Context, id string) (ids []string) {
	switch source := f.backend.(type) {
	case *remote:
		letters := []rune(id)
		return append(source.search(ctx, id), source.search(ctx, string(letters[:(len(letters)+1)/2]))...)
	case folder:
		switch layout, _ := source.layout(); layout := layout.(type) {
		case *flatFolder:
			return layout.ids()
		case *treeFolder:
			entries, _ := os.ReadDir(layout.root)
			for _, entry := range entries {
				ids = append(ids, entry.Name())
			}
		}
	}
	return ids
}

// ids are spelled as in the names of the files.
func (f *flatFolder) ids() (ids []string) {
	for id, candidates := range f.candidates {
		c := candidates[0]
		// Of A.1.2.3, the reading A 1.2.3 is far likelier than A.1 2.3.
		if v, err := version.Parse(c.version); err == nil && len(v.Original()) >= len(v.String()) {
			if len(c.name) == len(id+"."+c.version+".nupkg") {
				id = c.name[:len(id)]
			}
			ids = append(ids, id)
		}
	}
	return ids
}

func (r *remote) search(ctx context.Context, text string) (ids []string) {
	s, err := r.service(ctx)
	if err != nil || s.search == "" {
		return nil
	}
	var reply struct{ Data []struct{ ID string } }
	query := url.Values{"q": {text}, "take": {"50"}, "prerelease": {"true"}, "semVerLevel": {"2.0.0"}}
	_, _ = r.document(ctx, s.search+"?"+query.Encode(), "", false, func(data []byte) error { return decodeJSON(data, &reply) })
	for _, found := range reply.Data {
		ids = append(ids, found.ID)
	}
	return ids
}
