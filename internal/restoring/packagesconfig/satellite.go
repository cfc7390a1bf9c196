package packagesconfig

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// satelliteOf returns the package that another one translates, and the language, or "".
// A satellite is named <Main>.<language>, declares that language, and depends on one exact version of Main.
func satelliteOf(archive *nupkg.Archive, manifest *nuspec.Package) (main reference, language string) {
	for _, group := range manifest.Dependencies {
		for _, d := range group.Items {
			if !d.Range.IsExact() || !ordinal.HasPrefixFold(manifest.ID, d.ID+".") {
				continue
			}
			if suffix := manifest.ID[len(d.ID)+1:]; strings.EqualFold(suffix, languageOf(archive)) {
				return reference{id: d.ID, version: d.Range.Min}, suffix
			}
		}
	}
	return reference{}, ""
}

func languageOf(archive *nupkg.Archive) string {
	data, _ := archive.ReadFile(archive.Manifest) // It has been read and parsed before.
	root, _ := xmlfile.Parse(archive.Manifest.Name, data)
	return strings.TrimSpace(root.Child("metadata").Child("language").Text())
}

// addSatellite copies the files of a language under lib/ into the main package, if that is installed.
func (f *folder) addSatellite(ctx context.Context, archive *nupkg.Archive, main reference, language string) error {
	h := f.find(main)
	if h == (home{}) {
		return nil
	}
	var entries []nupkg.Entry
	for _, e := range archive.Entries {
		folders := strings.Split(strings.ToLower(path.Dir(e.Name)), "/")
		if !e.IsDir && folders[0] == "lib" && slices.Contains(folders, strings.ToLower(language)) {
			entries = append(entries, e)
		}
	}
	return f.stage(ctx, h, func(staging string) ([]string, error) {
		return extract(ctx, archive, staging, nupkg.WithDocMode(entries, f.docMode))
	})
}
