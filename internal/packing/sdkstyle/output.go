package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
)

// ruleMetadata is where our targets say why an item is packed, which a dry run shows.
const ruleMetadata = "NuGetTaskRule"

// addOutput adds built files to the folders of their frameworks. p is the project itself, or one that is bundled for a target.
func (d *description) addOutput(p *sdkmodel.Project, items []*eval.Item, bundledFor *target) {
	outer := d.outer
	if !outer.Is("IncludeBuildOutput", "true") {
		return
	}
	folders := outer.FinalList("BuildOutputTargetFolder")
	inMain := outer.FinalList("AllowedOutputExtensionsInPackageBuildOutputFolder")
	inSymbols := outer.FinalList("AllowedOutputExtensionsInSymbolsPackageBuildOutputFolder")
	for _, it := range items {
		built := nuspec.ChosenFile{
			Source: eval.FullPath(p.Dir(), cmp.Or(p.Metadata(it, "FinalOutputPath"), it.Include)),
			Rule:   cmp.Or(p.Metadata(it, ruleMetadata), "BuildOutputInPackage item"), Position: cmp.Or(it.At, diag.In(p.Path())),
		}
		if p.Err() == nil && !p.Recorder().IsFile(built.Source) {
			p.Fail(notBuilt(p, built.Source, built.Position))
		}
		if bundledFor != nil {
			built.Rule += " of the bundled " + filepath.Base(p.Path())
		}
		below := d.frameworkOf(p, it, bundledFor).ShortName()
		if isTrue(outer.Final("IsTool")) {
			below = ""
		}
		for _, folder := range folders {
			built.Path = filepath.Join(folder, below, eval.Slashes(cmp.Or(p.Metadata(it, "TargetPath"), filepath.Base(built.Source))))
			if slices.Contains(inMain, filepath.Ext(built.Source)) {
				d.Files = append(d.Files, built)
			}
			if slices.Contains(inSymbols, filepath.Ext(built.Source)) {
				d.SymbolFiles = append(d.SymbolFiles, built)
			}
		}
	}
}

func notBuilt(p *sdkmodel.Project, path string, at diag.Position) error {
	return diag.Errorf(at, "NU5026", "%s does not exist; build the project for %s first, or pack with --build", path, p.Get("Configuration"))
}

// addGroup adds the items of one of MSBuild's output groups to another type, for the build's framework.
func (i *instance) addGroup(itemType, group, rule string) {
	if !i.Is("IncludeBuildOutput", "true") {
		return
	}
	for _, it := range i.Items(group) {
		i.AddItems(itemType, it.With("TargetFramework", cmp.Or(i.Metadata(it, "TargetFramework"), i.Get("TargetFramework")),
			ruleMetadata, cmp.Or(i.Metadata(it, ruleMetadata), rule)))
	}
}

func (i *instance) listBuildOutput() {
	i.addGroup("BuildOutputInPackage", "BuiltProjectOutputGroupOutput", "build output")
	i.addGroup("BuildOutputInPackage", "DocumentationProjectOutputGroupOutput", "documentation file")
	i.addGroup("BuildOutputInPackage", "SatelliteDllsProjectOutputGroupOutput", "satellite assembly")
}

func (i *instance) listSymbols() {
	i.addGroup("_TargetPathsToSymbolsWithTfm", "DebugSymbolsProjectOutputGroupOutput", "debug symbols")
	i.AddItems("_TargetPathsToSymbolsWithTfm", i.Items("TfmSpecificDebugSymbolsFile")...)
}

func (i *instance) listBuiltGroup() {
	const group = "BuiltProjectOutputGroupOutput"
	add := func(rule, path, name string) {
		i.AddItems(group, eval.NewItem(path, "FinalOutputPath", path, "TargetPath", name, ruleMetadata, rule))
	}
	i.AddItems(group, i.Items("BuiltProjectOutputGroupKeyOutput")...)
	if i.Is("GenerateRuntimeConfigurationFiles", "true") {
		add("runtime configuration", i.Get("ProjectRuntimeConfigFilePath"), i.Get("ProjectRuntimeConfigFileName"))
	}
	name := i.Get("TargetFileName") + ".config"
	if path := filepath.Join(i.Get("TargetDir"), name); i.Recorder().IsFile(path) {
		add("application configuration", path, name)
	}
}

func (i *instance) listSatelliteGroup() {
	folder := i.Get("TargetDir")
	for _, name := range satellites(i.Project, folder) {
		i.AddItems("SatelliteDllsProjectOutputGroupOutput", eval.NewItem(eval.FullPath(i.Dir(), i.Get("IntermediateOutputPath")+name),
			"FinalOutputPath", filepath.Join(folder, name), "TargetPath", name, "Culture", filepath.Dir(name)))
	}
}

// satellites lists an assembly for each culture that a resource has, by its metadata or by a name such as Strings.de.resx.
func satellites(p *sdkmodel.Project, folder string) (names []string) {
	for _, it := range p.Items("EmbeddedResource") {
		stem := filesearch.Stem(it.Include)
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

func (i *instance) listSourceGroup() {
	const group = "SourceFilesProjectOutputGroupOutput"
	for _, itemType := range [...]string{"Compile", "EmbeddedResource"} {
		for _, it := range i.Items(itemType) {
			i.AddItems(group, it.Renamed(eval.FullPath(i.Dir(), it.Include)).With(ruleMetadata, itemType))
		}
	}
	i.AddItems(group, eval.NewItem(i.Path(), ruleMetadata, "Project"))
}

func (d *description) addSources(p *sdkmodel.Project, items []*eval.Item) {
	if !d.Source {
		return
	}
	for _, it := range items {
		place := filepath.Join("src", filepath.Base(p.Dir()), projectfiles.Within(p.Evaluation, it.Include))
		d.SymbolFiles = append(d.SymbolFiles, projectfiles.Choose(p.Evaluation, it, cmp.Or(p.Metadata(it, ruleMetadata), "_SourceFiles"), place))
	}
}
