package sdkmodel

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file models what the SDK adds for WPF and Windows Forms, and the assemblies that a .NET Framework project refers to.

// implicitAssemblies is the SDK's own item type. A project may remove from it.
const implicitAssemblies = "_SDKImplicitReference"

var desktopItems = []eval.Rule{
	{Type: "ApplicationDefinition", Change: defaultApplication},
	{Type: "Page", Change: defaultPages},
	{Type: "None", Change: withoutXAML},
	{Type: "FrameworkReference", Change: desktopReferences},
	{Type: implicitAssemblies, Change: desktopAssemblies},
	{Type: "Using", Change: desktopUsings},
}

// desktopTargets comes at the end of a project for one framework.
func (p *Project) desktopTargets() {
	p.derive("UseWPF UseWindowsForms", "ImportWindowsDesktopTargets", func() {
		if (p.on("UseWPF") || p.on("UseWindowsForms")) &&
			(p.isCore(3, 0) && p.Is("TargetPlatformIdentifier", "Windows") || p.Is("TargetFrameworkIdentifier", netFramework)) {
			p.Default("ImportWindowsDesktopTargets", "true")
		}
	})
	if p.mayBeOn("ImportWindowsDesktopTargets") {
		p.Activate(facts().desktop)
		p.Plan("Page", withoutOtherXAML)
	}
}

// usesDesktop reports whether UseWPF or UseWindowsForms is on, in a project where that has an effect.
func usesDesktop(e *eval.Evaluation, toolkit string) bool {
	return e.Is(toolkit, "true") && e.Is("ImportWindowsDesktopTargets", "true") && numbers(e.Get("TargetFrameworkVersion")).Major >= 3
}

func wantsXAML(e *eval.Evaluation, enabled string) bool {
	return e.Is("EnableDefaultItems", "true") && usesDesktop(e, "UseWPF") && !e.Is(enabled, "false")
}

func xamlMetadata(e *eval.Evaluation) []string {
	return []string{"Generator", "MSBuild:Compile", "XamlRuntime", e.Get("DefaultXamlRuntime"), "SubType", "Designer"}
}

func defaultApplication(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	file := map[language]string{csharp: "App.xaml", visualBasic: "Application.xaml"}[languageOf(e)]
	if file == "" || !wantsXAML(e, "EnableDefaultApplicationDefinition") || !e.Recorder().Exists(filepath.Join(e.Dir(), file)) {
		return items
	}
	return append(items, eval.NewItem(file, xamlMetadata(e)...))
}

// defaultPages runs in one step with defaultApplication, and so does not see the item that it adds.
func defaultPages(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsXAML(e, "EnableDefaultPageItems") {
		return items
	}
	pages := e.Glob("**/*.xaml", defaultExcludes, xamlMetadata(e)...)
	return append(items, without(e, pages, "", defaultApplication(e, e.Items("ApplicationDefinition"))...)...)
}

func wantsAllXAML(e *eval.Evaluation) bool {
	return wantsXAML(e, "EnableDefaultApplicationDefinition") && wantsXAML(e, "EnableDefaultPageItems")
}

func withoutXAML(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsAllXAML(e) {
		return items
	}
	return without(e, items, "**/*.xaml")
}

// withoutOtherXAML removes the pages that the project has as items of another type.
func withoutOtherXAML(e *eval.Evaluation, pages []*eval.Item) []*eval.Item {
	if len(pages) == 0 || !e.Is("EnableDefaultItems", "true") || !usesDesktop(e, "UseWPF") {
		return pages
	}
	others := e.Items("ApplicationDefinition")
	if wantsXAML(e, "EnableDefaultPageItems") {
		others = append(append(others, e.Items("Resource")...), e.Items("Content")...)
	}
	if wantsAllXAML(e) {
		others = append(others, e.Items("None")...)
	}
	return without(e, pages, "", others...)
}

func desktopReferences(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	switch wpf, forms := usesDesktop(e, "UseWPF"), usesDesktop(e, "UseWindowsForms"); {
	case !wpf && !forms || !wantsImplicit(e) || !targets(e, netCore, 3, 0):
		return items
	case !forms:
		return append(items, implicit(desktopApp+".WPF"))
	case !wpf:
		return append(items, implicit(desktopApp+".WindowsForms"))
	}
	return append(items, implicit(desktopApp))
}

// assemblies are some of the .NET Framework's, and the version that first had them.
type assemblies struct {
	major, minor int
	names        string
}

func addAssemblies(e *eval.Evaluation, items []*eval.Item, all ...assemblies) []*eval.Item {
	for _, a := range all {
		if wantsImplicit(e) && targets(e, netFramework, a.major, a.minor) {
			items = addNames(items, a.names)
		}
	}
	return items
}

func addNames(items []*eval.Item, names string) []*eval.Item {
	for name := range strings.FieldsSeq(names) {
		items = append(items, eval.NewItem(name))
	}
	return items
}

func desktopAssemblies(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	wpf, forms := usesDesktop(e, "UseWPF"), usesDesktop(e, "UseWindowsForms")
	if wpf {
		items = addAssemblies(e, items,
			assemblies{3, 0, "WindowsBase PresentationCore PresentationFramework"},
			assemblies{4, 0, "System.Xaml UIAutomationClient UIAutomationClientSideProviders UIAutomationProvider UIAutomationTypes"},
			assemblies{4, 5, "System.Windows.Controls.Ribbon"})
	}
	if forms {
		items = addAssemblies(e, items, assemblies{3, 0, "System.Windows.Forms"})
	}
	if wpf && forms {
		items = addAssemblies(e, items, assemblies{3, 0, "WindowsFormsIntegration"})
	}
	return items
}

// frameworkAssemblies leaves out those that the project refers to itself, so that they are packed.
func frameworkAssemblies(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsImplicit(e) || !targets(e, netFramework, 0, 0) {
		return items
	}
	items = addAssemblies(e, items,
		assemblies{0, 0, "System System.Data System.Drawing System.Xml"},
		assemblies{3, 5, "System.Core System.Runtime.Serialization System.Xml.Linq"},
		assemblies{4, 0, "System.Numerics"},
		assemblies{4, 5, "System.IO.Compression.FileSystem"})
	items = updated(items, func(*eval.Item) bool { return true }, "Pack", "false", "IsImplicitlyDefined", "true")
	return without(e, items, "", e.Items("Reference")...)
}

func assemblyReferences(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsImplicit(e) || !targets(e, netFramework, 0, 0) {
		return items
	}
	return append(items, e.Items(implicitAssemblies)...)
}
