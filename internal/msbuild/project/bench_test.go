package project

import (
	"fmt"
	"strings"
	"testing"
)

// BenchmarkLoad loads 200 projects that share 100 central versions. It includes reading and parsing their files.
func BenchmarkLoad(b *testing.B) {
	const count = 200
	var versions strings.Builder
	for i := range 100 {
		fmt.Fprintf(&versions, `<PackageVersion Include="Some.Package%d" Version="1.2.%[1]d" />`, i)
	}
	m := newMachine(b, "10.0.401", map[string]string{
		"Directory.Build.props":    file(`<TargetFramework>net10.0</TargetFramework>`, ""),
		"Directory.Packages.props": file(`<ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally>`, versions.String()),
	})
	for i := range count {
		m.write(fmt.Sprintf("src/P%d/P%[1]d.csproj", i), sdkProject("", `<PackageReference Include="Some.Package1" /><PackageReference Include="Some.Package2" />
			<PackageReference Include="Some.Package3" /><ProjectReference Include="../P1/P1.csproj" /><ProjectReference Include="../P2/P2.csproj" />`))
	}
	b.ReportAllocs()
	for b.Loop() {
		loader, disk := m.start(nil)
		for i := range count {
			if _, err := loader.Load(m.path(fmt.Sprintf("src/P%d/P%[1]d.csproj", i)), disk.Recorder()); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*count), "µs/project")
}
