package sdkmodel

import (
	_ "embed"
	"sync"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

var (
	//go:embed facts/properties.txt
	propertiesText string
	//go:embed facts/items.txt
	itemsText string
)

// presets are the groups of facts/properties.txt and facts/items.txt.
type presets struct {
	*eval.Presets
	// Points that every project of a kind passes.
	start, commonProps, afterBuildProps, afterPackagesProps, sdkProps              eval.Groups
	sdkTargets, innerTargets, commonTargets, outerTargets, innerEnd, outerEnd, end eval.Groups
	// What only some SDKs have.
	webStart, razorStart, webProps, webServer, publishEnd, webEnd, classicTargets eval.Groups
	// What only some languages have.
	csharpTargets, visualBasicProps, visualBasicTargets, visualBasicEnd, fsharpProps, fsharpTargets eval.Groups
	// What a property turns on.
	artifacts, winMD, graphBuild, tool, desktop eval.Groups
}

var facts = sync.OnceValue(func() *presets {
	p := eval.ParsePresets(propertiesText, itemsText)
	return &presets{
		Presets: p, start: p.Group("start"), commonProps: p.Group("common-props"), afterBuildProps: p.Group("after-build-props"),
		afterPackagesProps: p.Group("after-packages-props"), sdkProps: p.Group("sdk-props"), sdkTargets: p.Group("sdk-targets"),
		innerTargets: p.Group("inner-targets"), commonTargets: p.Group("common-targets"), outerTargets: p.Group("outer-targets"),
		innerEnd: p.Group("inner-end"), outerEnd: p.Group("outer-end"), end: p.Group("end"),

		webStart: p.Group("web-start"), razorStart: p.Group("razor-start"), webProps: p.Group("web-props"), webServer: p.Group("web-server"),
		publishEnd: p.Group("publish-end"), webEnd: p.Group("web-end"), classicTargets: p.Group("classic-targets"),

		csharpTargets: p.Group("csharp-targets"), visualBasicProps: p.Group("visual-basic-props"),
		visualBasicTargets: p.Group("visual-basic-targets"), visualBasicEnd: p.Group("visual-basic-end"),
		fsharpProps: p.Group("fsharp-props"), fsharpTargets: p.Group("fsharp-targets"),

		artifacts: p.Group("artifacts"), winMD: p.Group("winmd"), graphBuild: p.Group("graph-build"), tool: p.Group("tool"), desktop: p.Group("desktop"),
	}
})
