package watch_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/restore"
	"github.com/nugettask/nugettask/watch"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	save := func(version string) {
		project := `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework>` +
			`<Version>` + version + `</Version></PropertyGroup></Project>`
		if err := os.WriteFile(filepath.Join(dir, "App.csproj"), []byte(project), 0o666); err != nil {
			log.Fatal(err)
		}
	}
	save("1.0.0")

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	// A program would pass os.Environ() here.
	app := restore.Options{Dir: dir, Env: []string{"HOME=" + dir, "USERPROFILE=" + dir}, Offline: true}
	err = watch.Run(ctx, watch.Options{Restores: []restore.Options{app}, Report: func(event watch.Event) {
		switch {
		case len(event.Restores) == 0: // A notice.
		case len(event.Changed) == 0:
			fmt.Println("first run:", event.Restores[0].Projects[0].Status)
			save("2.0.0")
		default:
			fmt.Println(filepath.Base(event.Changed[0]), "changed:", event.Restores[0].Projects[0].Status)
			stop()
		}
	}})
	fmt.Println(err)
	// Output:
	// first run: restored
	// App.csproj changed: restored
	// <nil>
}
