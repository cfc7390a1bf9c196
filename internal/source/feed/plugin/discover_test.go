package plugin

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nugettask/nugettask/internal/base/environ"
)

func TestWindowsAlsoHasThePluginsOfNuGetExe(t *testing.T) {
	root := t.TempDir()
	file := func(name string) string {
		path := filepath.Join(root, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil || os.WriteFile(path, nil, 0o666) != nil {
			t.Fatalf("cannot write %s", path)
		}
		return path
	}
	core, netfx, named := file(".nuget/plugins/netcore/A/A.dll"), file(".nuget/plugins/netfx/B/B.exe"), file("Named.exe")
	studio := file("Microsoft Visual Studio/2022/Community/Common7/IDE/CommonExtensions/Microsoft/NuGet/Plugins/C/C.exe")
	for _, c := range []struct {
		windows  bool
		variable string
		want     []string
	}{
		{false, "NUGET_NETFX_PLUGIN_PATHS", []string{core}},
		{true, "OTHER", []string{core, netfx, studio}},
		{true, "NUGET_NETFX_PLUGIN_PATHS", []string{core, named}},
		{true, "NUGET_NETCORE_PLUGIN_PATHS", []string{named, netfx, studio}},
		{true, "NUGET_PLUGIN_PATHS", []string{named}},
	} {
		env := environ.Env{"HOME=" + root, "USERPROFILE=" + root, "ProgramFiles=" + root, c.variable + "=" + named}
		if got := discover(env, c.windows); !slices.Equal(got, c.want) {
			t.Errorf("on Windows: %v, with %s: got %q, want %q", c.windows, c.variable, got, c.want)
		}
	}
}
