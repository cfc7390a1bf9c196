package project

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// isTrue is how NuGet reads a switch: only the word true counts.
func isTrue(text string) bool  { return strings.EqualFold(text, "true") }
func isFalse(text string) bool { return strings.EqualFold(text, "false") }

// build runs NuGet's targets on the project, which fill in the spec.
func (b *builder) build() {
	p := b.outer
	b.spec = &dgspec.Project{Path: p.Path(), Name: p.Get("MSBuildProjectName"), SDK: b.sdk.Version, Switches: dgspec.SwitchesOf(p.Is)}
	only, _ := p.Global("TargetFramework")
	if b.hasInnerBuilds = only == "" && eval.SplitList(p.Final("TargetFrameworks")) != nil; !b.hasInnerBuilds {
		b.inner = []*instance{p}
	}
	if b.loader.options.StaticGraph || b.loader.solution == "" && isStaticGraph(p.Evaluation) {
		b.runStaticGraph()
	} else {
		p.build.Run(graphEntryPoints...)
	}
}

// readStyle is _GetRestoreProjectStyle.
func (i *instance) readStyle() {
	if i == i.b.outer {
		i.b.spec.Style = i.b.style()
	}
	if i.Peek("RestoreProjectStyle") == (eval.Value{}) {
		i.SetText("RestoreProjectStyle", string(i.b.spec.Style))
	}
	i.SetText("PackageReferenceCompatibleProjectStyle", strconv.FormatBool(i.b.spec.Style == dgspec.PackageReference))
}

// readProject is _GenerateRestoreProjectSpec, which reads what holds for all frameworks.
func (b *builder) readProject() {
	if b.spec.Style == dgspec.PackageReference {
		b.packageReferenceProject()
	} else {
		b.otherProject()
	}
}

func (b *builder) style() dgspec.Style {
	p := b.outer
	switch style := p.Final("RestoreProjectStyle"); strings.ToLower(style) {
	case "packagereference":
		return dgspec.PackageReference
	case "packagesconfig":
		return dgspec.PackagesConfig
	case "unknown":
		return dgspec.Unknown
	case "projectjson", "dotnettoolreference", "dotnetclitool", "standalone":
		p.Fail(&eval.Unknown{At: p.Where("RestoreProjectStyle"), Construct: "the RestoreProjectStyle " + style})
	}
	switch {
	case len(p.Items("PackageReference")) > 0:
		return dgspec.PackageReference
	case !b.spec.SDKAtLeast(10, 100) && b.rec.IsFile(filepath.Join(p.Dir(), "project.json")):
		p.Fail(&eval.Unknown{At: diag.In(filepath.Join(p.Dir(), "project.json")), Construct: "project.json"})
	case b.packagesConfig() != "":
		return dgspec.PackagesConfig
	}
	return dgspec.Unknown
}

func (b *builder) packagesConfig() string {
	for _, name := range [...]string{"packages.config", "packages." + b.spec.Name + ".config"} {
		if path := filepath.Join(b.outer.Dir(), name); b.rec.IsFile(path) {
			return path
		}
	}
	return ""
}

// otherProject is the spec of a project that is not restored into an assets file, but may be referred to by one that is.
func (b *builder) otherProject() {
	p, s := b.outer, b.spec
	name := cmp.Or(p.Final("TargetFrameworks"), p.Final("TargetFramework"), p.Final("TargetFrameworkMoniker"))
	s.Targets = []*dgspec.Target{{Framework: framework.Parse(name)}}
	if s.Style == dgspec.PackagesConfig {
		s.PackagesConfigPath = b.packagesConfig()
		s.FallbackFolders = nil
		b.lockAndAudit()
	}
}

func (b *builder) packageReferenceProject() {
	p, s := b.outer, b.spec
	s.Name = cmp.Or(b.firstOf("PackageId", "AssemblyName"), s.Name)
	s.OutputPath = outputPath(p.Dir(), b.firstOf("RestoreOutputPath", "MSBuildProjectExtensionsPath"))
	versionProperty := "PackageVersion"
	if p.Final(versionProperty) == "" {
		versionProperty = "Version"
	}
	s.Version = b.version(versionProperty, "1.0.0")
	if s.SDKAtLeast(9, 100) {
		s.AnalysisLevel = b.version("SdkAnalysisLevel", "")
	}
	s.UsesNETSdk = isTrue(p.Final("UsingMicrosoftNETSdk"))
	s.CrossTargeting = p.Final("TargetFrameworks") != ""
	s.SkipContentFileWrite = !s.CrossTargeting && p.Final("TargetFramework") == ""
	s.ValidateRuntimeAssets = isTrue(p.Final("ValidateRuntimeIdentifierCompatibility"))
	s.LegacyResolver = isTrue(p.Final("RestoreUseLegacyDependencyResolver"))
	s.Central = dgspec.Central{
		Enabled:           isTrue(p.Final("_CentralPackageVersionsEnabled")),
		AllowFloating:     isTrue(p.Final("CentralPackageFloatingVersionsEnabled")),
		OverrideDisabled:  isFalse(p.Final("CentralPackageVersionOverrideEnabled")),
		TransitivePinning: isTrue(p.Final("CentralPackageTransitivePinningEnabled")),
	}
	s.Warnings = warnings(p.Project)
	b.refuseRareModes()
	b.lockAndAudit()
	b.runtimes()
	b.prunesByDefault = slices.ContainsFunc(b.inner, func(p *instance) bool { return isTrue(p.Final("RestorePackagePruningDefault")) })
}

// outputPath keeps the dots of a path that is absolute already, as ConvertToAbsolutePath does. They count in the no-op hash.
func outputPath(dir, path string) string {
	if path = eval.Slashes(path); filepath.IsAbs(path) {
		return path
	}
	return eval.FullPath(dir, path)
}

// firstOf reads the second property only if the first is empty, so that an unknown value that is not used does not make the project need MSBuild.
func (b *builder) firstOf(preferred, fallback string) string {
	if value := b.outer.Final(preferred); value != "" {
		return value
	}
	return b.outer.Final(fallback)
}

func (b *builder) refuseRareModes() {
	p := b.outer
	for _, property := range [...]string{"RestoreLegacyPackagesDirectory", "RestoreEnableAnalyzerAssets"} {
		if isTrue(p.Final(property)) {
			p.Fail(&eval.Unknown{At: p.Where(property), Construct: "the property " + property})
		}
	}
	if !p.Is("RestoreProjects", "") && !p.Is("RestoreProjects", "true") {
		p.Fail(&eval.Unknown{At: p.Where("RestoreProjects"), Construct: "the property RestoreProjects"})
	}
	for _, tool := range p.Items("DotNetCliToolReference") {
		p.Warn(diag.Warningf(tool.At, "", "The DotNetCliToolReference %s is not restored. Use a local tool (dotnet tool restore) in its place.", tool.Include))
	}
}

func (b *builder) version(property, fallback string) version.Version {
	text := cmp.Or(b.outer.Final(property), fallback)
	v, err := version.Parse(text)
	if err != nil && text != "" {
		at := b.outer.Where(property)
		if at.Line == 0 && property == "PackageVersion" {
			at, property = b.outer.Where("Version"), "Version"
		}
		b.reject(at, "The %s %q is not a version, such as 1.2.3 or 1.2.3-beta.", property, text)
	}
	return v
}

func (b *builder) lockAndAudit() {
	p := b.outer
	b.spec.Lock = dgspec.Lock{
		Use: p.Final("RestorePackagesWithLockFile"), Path: p.Final("NuGetLockFilePath"), Locked: isTrue(p.Final("RestoreLockedMode")),
	}
	audit := &dgspec.Audit{Enable: p.Final("NuGetAudit"), Level: p.Final("NuGetAuditLevel")}
	if b.spec.Style == dgspec.PackageReference {
		audit.Mode = p.Final("NuGetAuditMode")
	}
	for _, inner := range b.inner {
		if audit.Mode != "" && b.spec.SDKAtLeast(10, 100) && strings.EqualFold(inner.Final("NuGetAuditMode"), "all") {
			audit.Mode = inner.Final("NuGetAuditMode")
		}
	}
	if audit.Enable+audit.Level+audit.Mode != "" {
		b.spec.Audit = audit
	}
}

func (b *builder) runtimes() {
	from := []*instance{b.outer}
	if b.outer.Is("IsCrossTargetingBuild", "true") {
		from = append(from, b.inner...)
	}
	for _, p := range from {
		b.spec.Runtimes = appendNew(b.spec.Runtimes, p.Final("RuntimeIdentifiers"))
		b.spec.Runtimes = appendNew(b.spec.Runtimes, p.Final("RuntimeIdentifier"))
	}
	b.spec.Supports = appendNew(nil, b.outer.Final("RuntimeSupports"))
}

// appendNew adds the parts of a list that all does not have yet.
func appendNew(all []string, list string) []string {
	for _, part := range eval.SplitList(list) {
		if !slices.Contains(all, part) {
			all = append(all, part)
		}
	}
	return all
}

func warnings(p *sdkmodel.Project) dgspec.Warnings {
	return dgspec.Warnings{
		AllAsErrors: isTrue(p.Final("TreatWarningsAsErrors")),
		NoWarn:      codes(p.Final("NoWarn")),
		AsErrors:    codes(p.Final("WarningsAsErrors")),
		NotAsErrors: codes(p.Final("WarningsNotAsErrors")),
	}
}

// codes picks NuGet's codes from a list that also holds the compiler's.
func codes(list string) []string {
	var found []string
	for part := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ';' || r == ',' }) {
		if part = strings.TrimSpace(part); len(part) != 6 || !strings.EqualFold(part[:2], "NU") {
			continue
		}
		code := strings.ToUpper(part)
		if number, err := strconv.Atoi(part[2:]); err == nil && isCode(number) && !slices.Contains(found, code) {
			found = append(found, code)
		}
	}
	return found
}

// isCode reports whether NuGet has a code. It drops any other from the spec, and so from the no-op hash.
func isCode(number int) bool {
	for _, span := range [...][2]int{
		{1000, 1019}, {1100, 1110}, {1201, 1204}, {1211, 1213}, {1301, 1302}, {1401, 1403}, {1410, 1410}, {1500, 1511},
		{1601, 1605}, {1608, 1608}, {1701, 1703}, {1801, 1803}, {1900, 1905}, {3000, 3043}, {5000, 5005}, {5007, 5042},
		{5045, 5052}, {5100, 5112}, {5114, 5133}, {5500, 5501},
	} {
		if number >= span[0] && number <= span[1] {
			return true
		}
	}
	return false
}
