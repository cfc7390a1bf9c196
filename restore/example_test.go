package restore_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/restore"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	project := `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>`
	if err := os.WriteFile(filepath.Join(dir, "App.csproj"), []byte(project), 0o666); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	// A program would pass os.Environ() here.
	options := restore.Options{Dir: dir, Env: []string{"HOME=" + dir, "USERPROFILE=" + dir}, Offline: true}
	for range 2 {
		result, err := restore.Run(context.Background(), options)
		for _, p := range result.Projects {
			fmt.Println(filepath.Base(p.Path), p.Status, err)
		}
	}
	// Output:
	// App.csproj restored <nil>
	// App.csproj up-to-date <nil>
}
