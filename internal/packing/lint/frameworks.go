package lint

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// AssetFramework returns the name, in lower case, of the framework folder in the
// path of an asset that restore would consider. For any other path it returns "".
func AssetFramework(packagePath string) string {
	top, rest, _ := strings.Cut(strings.ToLower(packagePath), "/")
	if top == "runtimes" {
		_, rest, _ = strings.Cut(rest, "/")
		if top, rest, _ = strings.Cut(rest, "/"); top != "lib" {
			top = "runtimes/" + top
		}
	}
	if top == "contentfiles" {
		_, rest, _ = strings.Cut(rest, "/")
	}
	name, rest, _ := strings.Cut(rest, "/")
	depth := strings.Count(rest, "/")
	isAsset := false
	switch top {
	case "lib":
		isAsset = isAssembly(rest) || depth == 1 && endsWith(rest, ".resources.dll")
	case "ref", "embed":
		isAsset = isAssembly(rest)
	case "build", "buildtransitive":
		isAsset = depth == 0 && (rest == placeholder || endsWith(rest, ".props", ".targets"))
	case "contentfiles", "runtimes/nativeassets":
		isAsset = rest != ""
	case "tools":
		isAsset = depth > 0
	}
	if !isAsset {
		return ""
	}
	return name
}

func isAssembly(lower string) bool {
	return lower == placeholder || !strings.Contains(lower, "/") && endsWith(lower, ".dll", ".winmd", ".exe")
}

// subfolder returns the name of the folder below top that holds the file, or "".
func (f *file) subfolder(top string) string {
	rest, inside := strings.CutPrefix(f.lower, top)
	if name, _, nested := strings.Cut(rest, "/"); inside && nested {
		return name
	}
	return ""
}

func (a *analysis) frameworkFolders() {
	a.warnAbout("NU5103", "the folder below lib/ must be a target framework, such as net8.0", func(f *file) bool {
		name := f.subfolder("lib/")
		return name != "" && framework.ParseFolder(name) == framework.Unsupported
	})
	a.warnAbout("NU5501", "from .NET 5 on, the version in a framework folder needs its dot, as in net8.0", func(f *file) bool {
		name := AssetFramework(f.lower)
		version, _, _ := strings.Cut(name, "-")
		return name != "" && !strings.Contains(version, ".") && framework.ParseFolder(name).IsNet5Era()
	})
}

// compileFrameworks lists the frameworks of lib/ and ref/ as restore sees them.
func (a *analysis) compileFrameworks() []framework.Framework {
	var found []framework.Framework
	for i := range a.files {
		f := &a.files[i]
		name := f.subfolder("lib/") + f.subfolder("ref/")
		if rest, inLib := strings.CutPrefix(f.lower, "lib/"); inLib && isAssembly(rest) {
			name = "net"
		}
		if name == "" {
			continue
		}
		target := framework.ParseFolder(name)
		switch target {
		case framework.Any:
			target = framework.ParseFolder("dotnet")
		case framework.Unsupported:
			target = framework.New(name, framework.Version{})
		}
		if !slices.Contains(found, target) {
			found = append(found, target)
		}
	}
	return found
}

func (a *analysis) dependencyGroups() {
	folders := a.compileFrameworks()
	if len(folders) == 0 {
		a.buildOnly()
	}
	groups := slices.DeleteFunc(a.manifest.Dependencies.Frameworks(), func(f framework.Framework) bool { return !f.IsSpecific() })
	withoutFolder := slices.DeleteFunc(slices.Clone(groups), func(f framework.Framework) bool { return slices.Contains(folders, f) })
	var steps, inexact []string
	for _, folder := range folders {
		switch {
		case folder == framework.ParseFolder("net"), slices.Contains(groups, folder):
		case slices.ContainsFunc(withoutFolder, func(group framework.Framework) bool { return framework.Compatible(folder, group) }):
			inexact = append(inexact, folder.ShortName())
		default:
			steps = append(steps, `add <group targetFramework="`+folder.ShortName()+`" /> to <dependencies>`)
		}
	}
	for _, group := range withoutFolder {
		steps = append(steps, "add files to lib/"+group.ShortName()+"/")
	}
	if steps != nil {
		a.warnf(a.manifest.Position, "NU5128", "the dependency groups and the folders of lib/ and ref/ name different frameworks: %s", strings.Join(steps, "; "))
	}
	if inexact != nil {
		a.warnf(a.manifest.Position, "NU5130", "these frameworks have only a compatible dependency group; add an exact one: %s", diag.Few(inexact))
	}
}

// buildOnly is for a package without lib/ or ref/, which installs into any project.
func (a *analysis) buildOnly() {
	a.warnAbout("NU5127", "without lib/ or ref/ the package claims to suit every framework; add lib/<framework>/_._ for those of", func(f *file) bool {
		if !f.under("build/") {
			return false
		}
		target := framework.ParseFolder(AssetFramework(f.lower))
		return target.IsSpecific() && target.ShortName() != "dotnet" && target.ShortName() != "native"
	})
}

// references wants <references> and ref/ to agree, so that packages.config and
// PackageReference compile against the same assemblies.
func (a *analysis) references() {
	listed := listedReferences(a.manifest.References)
	packed, hasRef := map[string][]string{}, false
	for _, f := range a.files {
		if !f.under("ref") { // Also reference.txt, as in NuGet.
			continue
		}
		hasRef = true
		if parts := strings.Split(f.Path, "/"); len(parts) > 2 {
			name := framework.ParseFolder(parts[1]).ShortName()
			packed[name] = append(packed[name], path.Base(f.Path))
		}
	}
	delete(packed, "unsupported")
	var steps []string
	for _, name := range slices.Sorted(maps.Keys(listed)) {
		if packed[name] == nil && (name != "any" || !hasRef) {
			steps = append(steps, "add "+diag.Few(listed[name])+" to ref/"+strings.Replace(name, "any", "<framework>", 1)+"/")
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(packed), ordinal.CompareFold) {
		wanted, ok := listed[name]
		if !ok {
			wanted = listed["any"]
		}
		if missing := without(wanted, packed[name]); len(missing) > 0 {
			steps = append(steps, "add "+diag.Few(missing)+" to ref/"+name+"/")
		}
		if missing := without(packed[name], wanted); len(missing) > 0 {
			steps = append(steps, "add "+diag.Few(missing)+" to the <references> for "+name)
		}
	}
	if steps != nil {
		a.warnf(a.manifest.Position, "NU5131", "<references> and ref/ name different assemblies: %s", strings.Join(steps, "; "))
	}
}

// listedReferences maps short names to files. A fallback group counts, as "any", only when it is alone.
func listedReferences(groups nuspec.Groups[string]) map[string][]string {
	listed := map[string][]string{}
	grouped := slices.ContainsFunc(groups.Frameworks(), framework.Framework.IsSpecific)
	for _, group := range groups {
		if group.Framework.IsSpecific() {
			listed[group.Framework.ShortName()] = group.Items
		} else if !grouped {
			listed["any"] = append(listed["any"], group.Items...)
		}
	}
	return listed
}

func without(items, others []string) []string {
	return slices.DeleteFunc(slices.Clone(items), func(item string) bool { return slices.Contains(others, item) })
}
