package sdkmodel

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// globalJSON is the SDK that a global.json file asks for.
type globalJSON struct {
	Version         string
	RollForward     string
	AllowPrerelease *bool
	Paths           []string
	ErrorMessage    string

	file   string
	lowest version.Version
}

// Options hold for all projects of a run.
type Options struct {
	// PackageSDKs finds the SDKs that come as packages. If it is nil, they need MSBuild.
	PackageSDKs *packagesdk.Resolver
	// AcceptNewer takes a .NET SDK that is newer than the model for the newest that is modelled. Otherwise its projects need MSBuild.
	AcceptNewer bool
}

// Find returns the SDK that dotnet would use when started in dir. If none is installed, it returns the built-in one.
// The diagnostics are notices and warnings for the user.
func Find(rec *inputs.Recorder, dir string, options Options) (*SDK, []*diag.Diagnostic, error) {
	var notes []*diag.Diagnostic
	wanted, err := readGlobalJSON(rec, dir)
	if err != nil {
		d := diag.From(err, diag.In(wanted.file))[0]
		notes = append(notes, diag.Warningf(d.Position, "", "global.json is ignored, as dotnet ignores it: %s", d.Message))
		wanted = globalJSON{}
	}
	var seen []string
	for _, root := range wanted.roots(rec) {
		versions := dotnethost.SDKs(rec, root)
		if v, ok := wanted.choose(versions); ok {
			s, err := open(rec, root, v, dir, options)
			if v.Major() > newestMajor && options.AcceptNewer {
				notes = append(notes, diag.Warningf(diag.Position{}, "", "The .NET SDK %s is newer than nugettask knows, and is treated as SDK %d with its own tables. "+
					"Run nugettask verify to compare the result with MSBuild's.", v.Original(), newestMajor))
			}
			return s, notes, err
		}
		for _, v := range versions {
			seen = append(seen, v.Original())
		}
	}
	if len(seen) > 0 {
		return nil, notes, diag.Errorf(diag.In(wanted.file), "",
			"No installed .NET SDK suits global.json, which asks for %s with rollForward %s. Installed: %s. %s",
			cmp.Or(wanted.Version, "a release"), wanted.RollForward, strings.Join(seen, ", "),
			cmp.Or(wanted.ErrorMessage, "Install that SDK, or change global.json."))
	}
	notice := diag.Infof(diag.Position{}, "No .NET SDK was found. Restoring as SDK %s would, with its own packs taken as present.", builtinVersion)
	s := builtin(dir)
	s.options = options
	return s, append(notes, notice), nil
}

func readGlobalJSON(rec *inputs.Recorder, dir string) (globalJSON, error) {
	content := struct{ SDK globalJSON }{globalJSON{file: dotnethost.GlobalJSON(rec, dir)}}
	d := &content.SDK
	if d.file == "" {
		return *d, nil
	}
	data, err := rec.ReadFile(d.file)
	if err == nil {
		err = jsonfile.Read(d.file, data, &content)
	}
	if err != nil {
		return *d, err
	}
	if d.Version == "" {
		d.RollForward = "latestMajor"
		return *d, nil
	}
	if d.lowest, err = version.Parse(d.Version); err != nil || strings.Count(d.Version, ".") < 2 {
		return *d, diag.Errorf(diag.In(d.file), "", "%q is not the full version of an SDK, such as 10.0.100.", d.Version)
	}
	d.RollForward = cmp.Or(d.RollForward, "patch")
	if _, ok := d.fixedParts(); !ok {
		return *d, diag.Errorf(diag.In(d.file), "", "%q is not a value of rollForward.", d.RollForward)
	}
	return *d, nil
}

// fixedParts says how many of major, minor and feature band must equal those asked for.
func (d globalJSON) fixedParts() (count int, ok bool) {
	switch strings.TrimPrefix(strings.ToLower(d.RollForward), "latest") {
	case "patch", "disable":
		return 3, true
	case "feature":
		return 2, true
	case "minor":
		return 1, true
	case "major":
		return 0, true
	}
	return 0, false
}

func band(v version.Version) []int { return []int{v.Major(), v.Minor(), v.Patch() / 100} }

// choose picks from versions, which are in rising order.
func (d globalJSON) choose(versions []version.Version) (best version.Version, found bool) {
	policy := strings.ToLower(d.RollForward)
	fixed, _ := d.fixedParts()
	latest := d.Version == "" || strings.HasPrefix(policy, "latest")
	previews := d.AllowPrerelease == nil || *d.AllowPrerelease || d.lowest.IsPrerelease()
	for _, v := range versions {
		switch {
		case v.IsPrerelease() && !previews:
		case d.Version == "":
			best, found = v, true
		case v.Equal(d.lowest) && (policy == "patch" || policy == "disable"):
			return v, true
		case policy == "disable", version.Compare(v, d.lowest) < 0, !slices.Equal(band(v)[:fixed], band(d.lowest)[:fixed]):
		case !found || latest || slices.Equal(band(v), band(best)):
			best, found = v, true
		}
	}
	return best, found
}

// roots lists the folders to look in, in order.
func (d globalJSON) roots(rec *inputs.Recorder) []string {
	paths := d.Paths
	if paths == nil {
		paths = []string{"$host$"}
	}
	var roots []string
	for _, path := range paths {
		if path == "$host$" {
			path = dotnethost.Find(rec).Root
		} else if !filepath.IsAbs(path) {
			path = filesearch.Resolve(filepath.Dir(d.file), path)
		}
		if path != "" {
			roots = append(roots, path)
		}
	}
	return roots
}
