package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
)

// addOutput adds what the build of p has made to the folders for t. p is the project itself, or one that is bundled.
func (d *description) addOutput(p *sdkmodel.Project, t *target) {
	outer := d.outer
	if d.Source {
		d.addSources(p)
	}
	if !outer.Is("IncludeBuildOutput", "true") || !p.Is("IncludeBuildOutput", "true") {
		return
	}
	below := t.framework.ShortName()
	if isTrue(outer.Final("IsTool")) {
		below = ""
	}
	folders := eval.SplitList(outer.Final("BuildOutputTargetFolder"))
	inMain := eval.SplitList(outer.Final("AllowedOutputExtensionsInPackageBuildOutputFolder"))
	inSymbols := eval.SplitList(outer.Final("AllowedOutputExtensionsInSymbolsPackageBuildOutputFolder"))
	for _, built := range builtFiles(p) {
		if p.Err() == nil && !p.Recorder().IsFile(built.Source) {
			p.Fail(diag.Errorf(built.Position, "NU5026", "%s does not exist; build the project for %s first, or pack with --build",
				built.Source, p.Get("Configuration")))
		}
		if p.Path() != outer.Path() {
			built.Rule += " of the bundled " + filepath.Base(p.Path())
		}
		for _, folder := range folders {
			placed := built
			placed.Path = filepath.Join(folder, below, built.Path)
			if slices.Contains(inMain, filepath.Ext(built.Source)) {
				d.Files = append(d.Files, placed)
			}
			if slices.Contains(inSymbols, filepath.Ext(built.Source)) {
				d.SymbolFiles = append(d.SymbolFiles, placed)
			}
		}
	}
	d.assemblies = append(d.assemblies, assembly{eval.FullPath(p.Dir(), p.Get("TargetPath")), p})
}

// builtFiles lists MSBuild's output groups. Their paths start below the framework's folder.
func builtFiles(p *sdkmodel.Project) (files []nuspec.ChosenFile) {
	folder := p.Get("TargetDir")
	add := func(rule, source, name string) {
		files = append(files, nuspec.ChosenFile{Source: eval.FullPath(p.Dir(), source), Path: name, Rule: rule, Position: diag.In(p.Path())})
	}
	addOutput := func(rule, name string) { add(rule, filepath.Join(folder, name), name) }
	add("build output", p.Get("TargetPath"), p.Get("TargetFileName"))
	if p.Is("_DebugSymbolsProduced", "true") {
		addOutput("debug symbols", p.Get("TargetName")+".pdb")
	}
	if documentation := p.Get("DocumentationFile"); documentation != "" {
		addOutput("documentation file", filepath.Base(eval.Slashes(documentation)))
	}
	if p.Is("GenerateRuntimeConfigurationFiles", "true") {
		add("runtime configuration", p.Get("ProjectRuntimeConfigFilePath"), p.Get("ProjectRuntimeConfigFileName"))
	}
	if name := p.Get("TargetFileName") + ".config"; p.Recorder().IsFile(filepath.Join(folder, name)) {
		addOutput("application configuration", name)
	}
	for _, name := range satellites(p, folder) {
		addOutput("satellite assembly", name)
	}
	return files
}

// satellites lists an assembly for each culture that a resource has, by its metadata or by a name such as Strings.de.resx.
func satellites(p *sdkmodel.Project, folder string) (names []string) {
	for _, it := range p.Items("EmbeddedResource") {
		stem := strings.TrimSuffix(filepath.Base(it.Include), filepath.Ext(it.Include))
		given := p.Metadata(it, "Culture")
		culture := cmp.Or(given, strings.TrimPrefix(filepath.Ext(stem), "."))
		name := filepath.Join(culture, p.Get("TargetName")+".resources.dll")
		if culture == "" || strings.EqualFold(p.Metadata(it, "WithCulture"), "false") || slices.Contains(names, name) {
			continue
		}
		// Which names are cultures is up to the machine that built the project, and its output tells.
		if given != "" || isCommonCulture(culture) || p.Recorder().IsFile(filepath.Join(folder, name)) {
			names = append(names, name)
		}
	}
	return names
}

func isCommonCulture(name string) bool {
	const languages = " ar bg ca cs da de el en es et fa fi fr he hi hr hu id it ja ko lt lv nb nl pl pt ro ru sk sl sr sv th tr uk vi zh "
	language, region, _ := strings.Cut(name, "-")
	return oneOf(languages)(language) && (len(region) == 0 || len(region) == 2 || oneOf(" hans hant latn cyrl ")(region))
}

func (d *description) addSources(p *sdkmodel.Project) {
	root := filepath.Join("src", filepath.Base(p.Dir()))
	add := func(it *eval.Item, itemType string) {
		d.SymbolFiles = append(d.SymbolFiles, projectfiles.Choose(p.Evaluation, it, itemType, filepath.Join(root, projectfiles.Within(p.Evaluation, it.Include))))
	}
	for _, itemType := range [...]string{"Compile", "EmbeddedResource"} {
		for _, it := range p.Items(itemType) {
			add(it, itemType)
		}
	}
	add(eval.NewItem(p.Path()), "Project")
}
