package pack_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/pack"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	_ = os.WriteFile(filepath.Join(dir, "hello.txt"), []byte("Hello"), 0o666)
	_ = os.WriteFile(filepath.Join(dir, "Hello.nuspec"), []byte(`<package>
	  <metadata>
	    <id>Hello</id> <version>$version$</version> <authors>$team$</authors> <description>A greeting.</description>
	  </metadata>
	  <files> <file src="*.txt" target="content" /> </files>
	</package>`), 0o666)

	result, err := pack.Run(context.Background(), pack.Options{
		Dir:        dir,
		Version:    "1.2.3",
		Properties: map[string]string{"team": "Contoso"},
	})
	if err != nil {
		panic(err)
	}
	for _, p := range result.Packages {
		fmt.Println(filepath.Base(p.Path), "has", p.Entries[0].Path)
	}
	// Output: Hello.1.2.3.nupkg has content/hello.txt
}
