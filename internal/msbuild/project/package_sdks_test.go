package project

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestSDKsThatImportOthersWithoutEndMeetTheLimit(t *testing.T) {
	dir := t.TempDir()
	write := func(path string, next int) error {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return os.WriteFile(path, fmt.Appendf(nil, `<Project Sdk="Link%d/1.0.0" />`, next), 0o666)
	}
	installed := 0
	install := func(sdk packagesdk.Package) (*globalpackages.Package, error) {
		installed++
		return &globalpackages.Package{Folder: filepath.Join(dir, sdk.ID)}, write(filepath.Join(dir, sdk.ID, "Sdk", "Sdk.props"), installed)
	}
	path, env := filepath.Join(dir, "App.csproj"), []string{"HOME=" + dir, "USERPROFILE=" + dir, "APPDATA=" + dir}
	if err := write(path, 0); err != nil {
		t.Fatal(err)
	}
	options := Options{Dir: dir, Config: nugetconfig.NewLoader(env)}
	options.SDK.PackageSDKs = packagesdk.NewResolver(options.Config, install)
	_, err := NewLoader(options).Load(path, inputs.NewDisk(env).Recorder())
	if err == nil || !strings.Contains(err.Error(), "128 inside one another") || installed != 129 {
		t.Errorf("after %d SDKs: %v", installed, err)
	}
}
