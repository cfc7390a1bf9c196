package feed

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Listed is Versions without those that their owner has unlisted, and never from the HTTP cache unless the run is offline.
// Restore takes an unlisted version, but an update must not choose one.
func (f *Feed) Listed(ctx context.Context, id string) ([]version.Version, error) {
	r, isRemote := f.backend.(*remote)
	if !isRemote || !nupkg.SafeID(id) {
		return f.Versions(ctx, id)
	}
	found, err := r.list(ctx, id, true)
	if err != nil {
		return nil, f.failure(ctx, id, err)
	}
	unlisted, err := r.unlisted(ctx, id, found)
	isUnlisted := func(v version.Version) bool { return slices.ContainsFunc(unlisted, v.Equal) }
	return slices.DeleteFunc(slices.Clone(found.versions), isUnlisted), f.failure(ctx, id, err)
}

// unlisted asks the registrations if the list came from the base address, which does not tell.
func (r *remote) unlisted(ctx context.Context, id string, found *listing) ([]version.Version, error) {
	s, err := r.service(ctx)
	if err != nil || s.packages == "" || s.registrations == "" || len(found.versions) == 0 {
		return found.unlisted, err
	}
	registered, err := r.registered(ctx, s, id)
	if errors.Is(err, ErrOffline) {
		err = nil
	}
	return registered.unlisted, err
}

// noteListing notes a version as unlisted if a server says so, or gives it the date 1900, as older ones do.
func (l *listing) noteListing(text string, saysUnlisted bool, published string) {
	if saysUnlisted || strings.HasPrefix(strings.TrimSpace(published), "1900-") {
		if v, err := version.Parse(text); err == nil {
			l.unlisted = append(l.unlisted, v)
		}
	}
}
