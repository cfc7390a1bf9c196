package add

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/spelling"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// chooseVersion returns the text to write, or the version that stays.
func (r *run) chooseVersion(a *addition) (string, error) {
	if a.Versions != nil {
		return a.Versions.Original(), nil
	}
	if a.centralFile() != "" {
		for _, item := range slices.Concat(a.references(), a.centralVersions()) {
			if item.Version != "" {
				return item.Version, nil
			}
		}
	} else if r.NoRestore && len(a.references()) == 0 {
		// As dotnet does, it asks no source. A central version may not float, and one that is written must not be lost.
		if r.Prerelease {
			return "*-*", nil
		}
		return "*", nil
	}
	listed, err := r.reader.Versions(r.ctx, a.ID)
	if err != nil {
		return "", err
	} else if len(listed) == 0 {
		return "", r.unknown(a.ID, "")
	}
	for _, v := range slices.Backward(listed) {
		if r.Prerelease || !v.IsPrerelease() {
			return a.unlessLower(v), nil
		}
	}
	return "", diag.Errorf(diag.Position{}, "", "%s has only prereleases, of which the newest is %s. Add --prerelease to take it.", a.ID, listed[len(listed)-1])
}

// unlessLower keeps a reference that is ahead of the newest version, as a prerelease may be.
func (a *addition) unlessLower(newest version.Version) string {
	for _, reference := range a.references() {
		if has, err := version.Parse(reference.Version); err == nil && version.Compare(has, newest) > 0 {
			return reference.Version
		}
	}
	return newest.String()
}

// checkExists is for a package that restore has not found. If only the version is wrong, restore's own error says so.
func (r *run) checkExists(a *addition) error {
	if listed, err := r.reader.Versions(r.ctx, a.ID); err != nil || len(listed) > 0 {
		return err
	}
	return r.unknown(a.ID, "NU1101")
}

// unknown is the error for an id that no source lists.
func (r *run) unknown(id, code string) error {
	var asked []string
	for _, source := range r.reader.Sources() {
		if r.reader.Settings.Mapping.Allows(id, source) {
			asked = append(asked, source.String())
		}
	}
	var others []string
	for _, item := range r.project.Targets[0].CentralVersions {
		others = append(others, item.ID)
	}
	others = slices.DeleteFunc(append(others, r.reader.Search(r.ctx, id)...), func(other string) bool { return strings.EqualFold(other, id) })
	switch meant := spelling.Nearest(id, others); {
	case len(asked) == 0 && len(r.reader.Sources()) > 0:
		return diag.Errorf(diag.Position{}, code, "packageSourceMapping gives %s no source. Add a pattern for it to nuget.config.", id)
	case len(asked) == 0:
		return diag.Errorf(diag.Position{}, code, "there is no source to get %s from. Add one to nuget.config, or name one with --source.", id)
	case meant != "":
		return diag.Errorf(diag.Position{}, code, "no source lists %s. Did you mean %s?", id, meant)
	}
	return diag.Errorf(diag.Position{}, code, "no source lists %s. Check the id, or add its source. These were asked: %s.", id, strings.Join(asked, ", "))
}
