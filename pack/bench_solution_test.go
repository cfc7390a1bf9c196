package pack_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/pack"
)

func BenchmarkSolution(b *testing.B) {
	files := map[string]string{
		"nuget.config":          "<configuration><packageSources><clear /></packageSources></configuration>",
		"Directory.Build.props": "<Project><PropertyGroup><TargetFramework>net10.0</TargetFramework><DebugType>none</DebugType></PropertyGroup></Project>",
	}
	var projects strings.Builder
	for n := range 100 {
		var reference string
		if n%10 > 0 {
			reference = fmt.Sprintf(`<ProjectReference Include="../P%d/P%[1]d.csproj" />`, n-1)
		}
		files[fmt.Sprintf("P%d/P%[1]d.csproj", n)] = `<Project Sdk="Microsoft.NET.Sdk"><ItemGroup>` + reference + "</ItemGroup></Project>"
		files[fmt.Sprintf("P%d/bin/Release/net10.0/P%[1]d.dll", n)] = "an assembly"
		fmt.Fprintf(&projects, `<Project Path="P%d/P%[1]d.csproj" />`, n)
	}
	files["All.slnx"] = "<Solution>" + projects.String() + "</Solution>"
	dir, home := layOut(b, files), b.TempDir()
	options := pack.Options{Dir: dir, OutputDir: "out", Env: []string{"HOME=" + home, "NUGET_PACKAGES=" + filepath.Join(home, "packages")}}
	options.NoBuild = true
	for _, options.Force = range []bool{true, false} {
		b.Run(fmt.Sprint("force=", options.Force), func(b *testing.B) {
			for b.Loop() {
				if result, err := pack.Run(b.Context(), options); err != nil || len(result.Packages) != 100 {
					b.Fatal(len(result.Packages), err)
				}
			}
		})
	}
}
