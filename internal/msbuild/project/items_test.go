package project

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
)

// probe restores a project whose one package has the value of an expression as its alias.
type probe struct {
	sdk, project, properties, items string
	props, targets                  string // the bodies of Directory.Build.props and Directory.Build.targets
	expression, want                string
}

const unknown = "(unknown)"

func (c probe) check(t *testing.T) {
	t.Helper()
	if !strings.Contains(c.properties, "<TargetFramework") {
		c.properties += net10
	}
	text := sdkProject(c.properties+"<EnableWindowsTargeting>true</EnableWindowsTargeting>", c.items)
	text = strings.Replace(text, "NET.Sdk", "NET.Sdk"+c.sdk, 1)
	if c.project == "" {
		c.project = "App.csproj"
	}
	asks := `<ItemGroup><PackageReference Include="Probe" Version="1" Aliases="` + c.expression + `" /></ItemGroup>`
	files := map[string]string{
		"App/" + c.project:        text,
		"Directory.Build.props":   "<Project><PropertyGroup><AfterMicrosoftNETSdkTargets>../Last.targets</AfterMicrosoftNETSdkTargets></PropertyGroup>" + c.props + "</Project>",
		"Directory.Build.targets": "<Project>" + c.targets + "</Project>",
		"Last.targets":            "<Project>" + asks + "</Project>",
	}
	for name := range strings.FieldsSeq(`A.cs B.vb App.xaml Main.xaml R.resx a.json Page.razor out/C.cs bin/D.cs .git/E.cs wwwroot/F.cs
		Properties/launchSettings.json ../Shared/x/S.cs`) {
		files["App/"+name] = ""
	}
	result, err := newMachine(t, "10.0.401", files).load("App/"+c.project, nil)
	got := unknown
	if _, needsMSBuild := errors.AsType[*NeedsMSBuild](err); !needsMSBuild {
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		for _, d := range result.Spec.Targets[0].Dependencies {
			if d.ID == "Probe" {
				got = filepath.ToSlash(d.Aliases)
			}
		}
	}
	if got != c.want {
		t.Errorf("%+v:\ngot %q (%v)", c, got, err)
	}
}

func TestDefaultItems(t *testing.T) {
	const wpf = "<TargetFramework>net10.0-windows</TargetFramework><UseWPF>true</UseWPF>"
	for _, c := range []probe{
		{expression: "@(Compile)", want: "A.cs;out/C.cs;wwwroot/F.cs"},
		{expression: "@(Compile)", properties: "<TargetFrameworks>net10.0;net8.0</TargetFrameworks>", want: "A.cs;out/C.cs;wwwroot/F.cs"},
		{expression: "@(Compile)", properties: "<OutputPath>out</OutputPath><PublishDir>wwwroot</PublishDir>", want: "A.cs"},
		{expression: "@(Compile)", properties: "<DefaultItemExcludes>*/*</DefaultItemExcludes>", want: "A.cs"},
		{expression: "@(Compile)", properties: "<EnableDefaultCompileItems>false</EnableDefaultCompileItems>", want: ""},
		{expression: "@(Compile)@(None)@(EmbeddedResource)", properties: "<EnableDefaultItems>false</EnableDefaultItems>", want: ""},
		{expression: "@(Compile)", project: "App.vbproj", want: "B.vb"},
		{expression: "@(Early)", props: `<ItemGroup><Early Include="@(Compile)" /></ItemGroup>`, want: ""},
		{expression: "@(EmbeddedResource)|@(Content)", want: "R.resx|"},
		{expression: "@(None)", want: "a.json;App.xaml;B.vb;Main.xaml;Page.razor;Properties/launchSettings.json"},
		{expression: "@(Content)|@(Compile)", sdk: ".Web", want: "wwwroot/F.cs;a.json;Page.razor|A.cs;out/C.cs"},
		{expression: "@(None)", sdk: ".Web", want: "App.xaml;B.vb;Main.xaml;Properties/launchSettings.json"},
		{expression: "@(Content->'%(Identity) %(CopyToOutputDirectory)')", sdk: ".Worker", want: "a.json PreserveNewest"},
		{expression: "@(ApplicationDefinition)|@(Page)|@(None->WithMetadataValue('Extension', '.xaml'))", properties: wpf, want: "App.xaml|Main.xaml|"},
		{expression: "@(Page)", properties: wpf, items: `<Resource Include="Main.xaml" />`, want: ""},
		{expression: "@(Compile)", properties: "<DefaultItemExcludes>$([System.Guid]::NewGuid())</DefaultItemExcludes>", want: unknown},
		{expression: "unread", properties: "<DefaultItemExcludes>$([System.Guid]::NewGuid())</DefaultItemExcludes>",
			items: `<PackageReference Include="A" Version="1" Note="@(Compile)" />`, want: "unread"},
	} {
		c.check(t)
	}
}

func TestOtherItemsOfTheSDK(t *testing.T) {
	const framework = "<TargetFramework>net35</TargetFramework>"
	for _, c := range []probe{
		{expression: "@(Using)", want: ""},
		{expression: "@(Using->Count())", properties: "<ImplicitUsings>enable</ImplicitUsings>", want: "7"},
		{expression: "@(Using->Count())", sdk: ".Web", properties: "<ImplicitUsings>enable</ImplicitUsings>", want: "16"},
		{expression: "@(Reference)", want: ""},
		{expression: "@(Reference->WithMetadataValue('Pack', 'false'))", properties: framework, items: `<Reference Include="System.Data" />`,
			want: "System;System.Drawing;System.Xml;System.Core;System.Runtime.Serialization;System.Xml.Linq"},
		{expression: "@(Seen)", properties: "<TargetFramework>net10.0-windows</TargetFramework><UseWindowsForms>true</UseWindowsForms>",
			items: `<Seen Include="@(FrameworkReference)" />`, want: "Microsoft.NETCore.App;Microsoft.WindowsDesktop.App.WindowsForms"},
		{expression: "@(SupportedPlatform)", want: unknown},
		{expression: "@(IntermediateAssembly)", want: unknown},
		{expression: "@(Analyzer)", want: unknown},
		{expression: "@(Seen)", items: `<Analyzer Include="Own" /><Seen Include="@(Analyzer)" />`, want: "Own"},
		{expression: "@(Import)", project: "App.vbproj", want: unknown},
		{expression: "@(Import)", want: ""},
	} {
		c.check(t)
	}
}

func TestMetadataOfTheSDK(t *testing.T) {
	const defaults = `<ItemDefinitionGroup><Compile Kind="a" /><FrameworkReference Kind="b" /><KnownILLinkPack Kind="c" /></ItemDefinitionGroup>`
	for _, c := range []probe{
		{expression: "@(FrameworkReference->'%(Pack)')", want: "false"},
		{expression: "@(PackageReference->'%(Publish)')", properties: "<TargetFramework>netstandard2.0</TargetFramework>", want: "true"},
		{expression: "@(ProjectReference->'%(ReferenceSourceTarget)')", items: `<ProjectReference Include="../B.csproj" />`, want: "ProjectReference"},
		{expression: "@(Compile->Metadata('Link'))", items: `<Compile Include="../Shared/**/*.cs" LinkBase="To" />`, want: "To/x/S.cs"},
		{expression: "@(EmbeddedResource->'%(CopyToOutputDirectory)')", properties: "<DefineExplicitDefaults>true</DefineExplicitDefaults>", want: "Never"},
		{expression: "@(Compile->'%(Kind)'->Distinct())@(FrameworkReference->'%(Kind)')@(KnownILLinkPack->'%(Kind)'->Distinct())", targets: defaults, want: "abc"},
	} {
		c.check(t)
	}
}

func TestPropertiesOfTheSDK(t *testing.T) {
	for _, c := range []probe{
		{expression: "$(TargetLatestRuntimePatch)", want: "false"},
		{expression: "$(DefaultAppHostRuntimeIdentifier)", properties: exe, want: "linux-x64"},
		{expression: "$(HasRuntimeOutput)", targets: "<PropertyGroup>" + exe + "</PropertyGroup>", want: "true"},
		{expression: "$(WarningsAsErrors)", want: ";NU1605;SYSLIB0011"},
		{expression: "$(EnableTrimAnalyzer)", properties: "<TargetFramework>netstandard2.0</TargetFramework>", want: "false"},
		{expression: "$(DeterministicSourcePaths)", properties: "<ContinuousIntegrationBuild>true</ContinuousIntegrationBuild>", want: "true"},
		{expression: "$(PublishProfile)|$(EnableDefaultContentItems)", sdk: ".Worker", want: "Default|true"},
		{expression: "$(OptionStrict)|$(AppDesignerFolder)", project: "App.vbproj", want: "Off|My Project"},
		{expression: "$(FinalDefineConstants)", project: "App.vbproj", want: unknown},
		{expression: "$(OptionStrict)$(FinalDefineConstants)", want: ""},
		{expression: "$([System.IO.Path]::GetFileName($(CustomAfterMicrosoftCommonTargets)))", want: "Custom.After.Microsoft.Common.targets"},
	} {
		c.check(t)
	}
}
