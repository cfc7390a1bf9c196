package project

import (
	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// WrittenItems are the items that name packages in a project, for one framework.
type WrittenItems struct {
	Alias      string // empty in a classic project
	Framework  framework.Framework
	References []WrittenItem
	// CentralFile is the Directory.Packages.props file, if versions are managed centrally.
	CentralFile     string
	CentralVersions []WrittenItem
}

// WrittenItem is a PackageReference or a PackageVersion.
type WrittenItem struct {
	ID string
	At diag.Position // the element; zero if the SDK adds the item
	// Version is the evaluated VersionOverride or else Version, and VersionAt the attribute or element that has it.
	Version   string
	VersionAt diag.Position
	// SetsAssets says that it has IncludeAssets, ExcludeAssets or PrivateAssets.
	SetsAssets bool
}

// WrittenItems lists the items for each framework. Those that targets add are left out.
func (l *Loader) WrittenItems(path string, rec *inputs.Recorder) (all []WrittenItems, err error) {
	err = l.eachFramework(path, rec, func(p *sdkmodel.Project) {
		items := WrittenItems{
			Alias:      p.Final("TargetFramework"),
			Framework:  framework.FromComponents(p.Final("TargetFrameworkMoniker"), p.Final("TargetPlatformMoniker")),
			References: writtenItems(p, "PackageReference"),
		}
		if isTrue(p.Final("_CentralPackageVersionsEnabled")) {
			items.CentralFile = eval.FullPath(p.Dir(), p.Final("DirectoryPackagesPropsPath"))
			items.CentralVersions = writtenItems(p, "PackageVersion")
		}
		all = append(all, items)
	})
	return all, err
}

func writtenItems(p *sdkmodel.Project, itemType string) (written []WrittenItem) {
	for _, it := range p.Items(itemType) {
		key := "Version"
		if p.Metadata(it, "VersionOverride") != "" {
			key = "VersionOverride"
		}
		written = append(written, WrittenItem{
			ID: it.Include, At: it.At, Version: p.Metadata(it, key), VersionAt: it.Where(key),
			SetsAssets: it.Has("IncludeAssets") || it.Has("ExcludeAssets") || it.Has("PrivateAssets"),
		})
	}
	return written
}
