package sdkstyle

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// listFrameworkAssemblies lists the references that a build finds among the reference assemblies of the .NET Framework.
func (i *instance) listFrameworkAssemblies() {
	p := i.Project
	if !p.Is("TargetFrameworkIdentifier", framework.NetFramework) {
		return
	}
	folder := referenceAssemblies(p)
	for _, it := range p.Items("Reference") {
		name, _, _ := strings.Cut(it.Include, ",")
		hint := p.Metadata(it, "HintPath")
		if folder == "" || strings.EqualFold(p.Metadata(it, "Pack"), "false") || hint != "" && p.Recorder().IsFile(eval.FullPath(p.Dir(), hint)) {
			continue
		}
		if hasFile(p, folder, name+".dll") || hasFile(p, filepath.Join(folder, "Facades"), name+".dll") {
			p.AddItems("TfmSpecificFrameworkAssemblyReferences", eval.NewItem(it.Include, "TargetFramework", p.Get("TargetFramework")))
		}
	}
}

func (d *description) addFrameworkAssemblies(p *sdkmodel.Project, items []*eval.Item, bundledFor *target) {
	for _, it := range items {
		d.addFrameworkAssembly(it.Include, d.frameworkOf(p, it, bundledFor))
	}
}

func hasFile(p *sdkmodel.Project, folder, name string) bool {
	entries, _ := p.Recorder().ReadDir(folder)
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), name) {
			return true
		}
	}
	return false
}

// referenceAssemblies returns their folder, or "".
func referenceAssemblies(p *sdkmodel.Project) string {
	root := p.FrameworkRoot()
	if override := p.Get("FrameworkPathOverride"); override != "" {
		return eval.FullPath(p.Dir(), override)
	} else if root == "" {
		return ""
	}
	return filepath.Join(eval.FullPath(p.Dir(), root), framework.NetFramework, p.Get("TargetFrameworkVersion"))
}

func (d *description) addFrameworkAssembly(name string, f framework.Framework) {
	for i, known := range d.Manifest.FrameworkAssemblies {
		if strings.EqualFold(known.Name, name) {
			if known.Framework != f && !slices.Contains(known.Also, f) {
				d.Manifest.FrameworkAssemblies[i].Also = slices.Concat(known.Also, []framework.Framework{f})
			}
			return
		}
	}
	d.Manifest.FrameworkAssemblies = append(d.Manifest.FrameworkAssemblies, nuspec.FrameworkAssembly{Name: name, Framework: f})
}
