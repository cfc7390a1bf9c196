package classic

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/upward"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// SolutionDir returns the nearest of the five folders from start upwards that has a solution, or "".
func SolutionDir(r *inputs.Recorder, start string) string {
	folders := slices.Collect(upward.From(start))
	for _, dir := range folders[:min(5, len(folders))] {
		entries, _ := r.ReadDir(dir)
		for _, entry := range entries {
			if ordinal.HasSuffixFold(entry.Name(), ".sln") || ordinal.HasSuffixFold(entry.Name(), ".slnx") {
				return dir
			}
		}
	}
	return ""
}

// PackagesFolder returns where the packages of the projects below a solution's folder are.
func PackagesFolder(r *inputs.Recorder, configs *nugetconfig.Loader, solutionDir string) (string, error) {
	settings, err := configs.LoadAsNuGetExe(r, filepath.Join(solutionDir, ".nuget"))
	if err != nil {
		return "", err
	}
	return cmp.Or(settings.RepositoryPath, filepath.Join(solutionDir, "packages")), nil
}

// Packages gathers the packages of a project, and of those that are bundled into its package.
type Packages struct {
	// Folder is asked only if there are any.
	Folder func() (string, error)
	// Transforms holds the content of their .transform files, by the path of the file that each changes, in lower case.
	Transforms map[string][][]byte

	listed []packagesconfig.Listed
	needs  []nuspec.Dependency // of them all, for any framework
}

// Add reads a project's packages.config, and the packages that it lists.
func (s *Packages) Add(p *Project) error {
	path := packagesconfig.OfProject(p.Recorder(), p.Path())
	if path == "" {
		return nil
	}
	all, err := packagesconfig.Dependencies(p.Recorder(), path)
	if err != nil || len(all) == 0 {
		return err
	}
	folder, err := s.Folder()
	if err != nil {
		return err
	}
	for _, listed := range all {
		if slices.ContainsFunc(s.listed, func(known packagesconfig.Listed) bool { return strings.EqualFold(known.ID, listed.ID) }) {
			continue
		}
		archive := listed.Archive(p.Recorder(), folder)
		if archive == "" {
			return diag.Errorf(listed.Position, "NU5012", "%s %s is not in %s; restore the project, or name the folder with -PackagesDirectory",
				listed.ID, listed.Version, folder)
		}
		if err := s.read(archive); err != nil {
			return diag.Errorf(diag.In(archive), "", "cannot read the package: %w", err)
		}
		s.listed = append(s.listed, listed)
	}
	return nil
}

func (s *Packages) read(path string) error {
	archive, err := nupkg.Open(path)
	if err != nil {
		return err
	}
	defer archive.Close()
	manifest, err := archive.ReadManifest()
	if err != nil {
		return err
	}
	for _, group := range manifest.Dependencies {
		s.needs = append(s.needs, group.Items...)
	}
	for _, entry := range archive.Entries {
		if changed, ok := strings.CutSuffix(strings.ToLower(entry.Name), ".transform"); ok && strings.HasPrefix(changed, "content/") {
			data, err := archive.ReadFile(entry)
			if err != nil {
				return err
			}
			if s.Transforms == nil {
				s.Transforms = map[string][][]byte{}
			}
			s.Transforms[changed] = append(s.Transforms[changed], data)
		}
	}
	return nil
}

// Dependencies leaves out each package that another brings anyway, in the same version.
func (s *Packages) Dependencies() (dependencies []nuspec.Dependency) {
	for _, listed := range s.listed {
		implied := false
		for _, need := range s.needs {
			if !strings.EqualFold(need.ID, listed.ID) {
				continue
			}
			order := version.Compare(need.Range.Min, listed.Version)
			if implied = !need.Range.Min.IsZero() && (order > 0 || order == 0 && need.Range.MinInclusive); !implied {
				break
			}
		}
		if !implied {
			dependencies = append(dependencies, nuspec.Dependency{ID: listed.ID, Range: listed.Allowed, Position: listed.Position})
		}
	}
	return dependencies
}
