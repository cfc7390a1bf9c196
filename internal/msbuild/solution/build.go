package solution

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Built lists the projects that MSBuild builds. Shared projects and the like are not among them.
func (s *Solution) Built() (paths []string) {
	for _, p := range s.Projects {
		extension := strings.ToLower(filepath.Ext(p.Path))
		if p.Builds && !p.IsWebSite && IsProject(p.Path) && !slices.Contains([]string{".shproj", ".vdproj", ".metaproj"}, extension) {
			paths = append(paths, p.Path)
		}
	}
	return paths
}

// Describe adds the global properties that tell projects about their solution, unless they are given.
func (s *Solution) Describe(globals globalprops.Set) {
	file, extension := filepath.Base(s.Path), filepath.Ext(s.Path)
	for name, value := range map[string]string{
		"SolutionDir": filepath.Dir(s.Path) + string(filepath.Separator), "SolutionPath": s.Path,
		"SolutionFileName": file, "SolutionName": strings.TrimSuffix(file, extension), "SolutionExt": extension,
	} {
		if globals.Get(name) == "" {
			globals.Put(name, propfunc.Escape(value))
		}
	}
}
