package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestRealSDK runs testdata/sdk beside each .NET installation that NUGETTASK_TEST_SDKS lists, as PATH lists folders.
// Each must have one SDK. $TFM is its newest framework, which needs no download.
func TestRealSDK(t *testing.T) {
	roots := filepath.SplitList(os.Getenv("NUGETTASK_TEST_SDKS"))
	if len(roots) == 0 {
		t.Skip("NUGETTASK_TEST_SDKS names no .NET installation")
	}
	for _, root := range roots {
		sdks, err := os.ReadDir(filepath.Join(root, "sdk"))
		if err != nil || len(sdks) != 1 {
			t.Fatalf("%s has %d SDKs, want 1: %v", root, len(sdks), err)
		}
		major, _, _ := strings.Cut(sdks[0].Name(), ".")
		t.Run(sdks[0].Name(), func(t *testing.T) {
			testscript.Run(t, testscript.Params{
				Dir: filepath.Join("..", "..", "testdata", "sdk"), Cmds: scriptCommands,
				Setup: func(env *testscript.Env) error {
					env.Vars = append(env.Vars, "TFM=net"+major+".0", "DOTNET_ROOT="+root, "PATH="+root+string(filepath.ListSeparator)+env.Getenv("PATH"),
						// Nothing may leave the machine, or outlive the script.
						"DOTNET_CLI_TELEMETRY_OPTOUT=1", "DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=true", "DOTNET_NUGET_SIGNATURE_VERIFICATION=false", "NuGetAudit=false",
						"DOTNET_NOLOGO=1", "DOTNET_GENERATE_ASPNET_CERTIFICATE=false", "MSBUILDDISABLENODEREUSE=1", "UseSharedCompilation=false")
					return isolate(env)
				},
			})
		})
	}
}
