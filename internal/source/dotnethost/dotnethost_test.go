//go:build unix

package dotnethost

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestFindPicksWhatTheUsersDotnetWould(t *testing.T) {
	top, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	write := func(name string, mode os.FileMode) {
		path := filepath.Join(top, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, mode)); err != nil {
			t.Fatal(err)
		}
	}
	for _, root := range []string{"host", "path", "root", "tables"} {
		write(root+"/sdk/10.0.100/"+VersionsFile, 0o644)
	}
	for _, folder := range []string{"host", "path", "root", "script", "runtime"} {
		write(folder+"/dotnet", 0o755)
	}
	write("runtime/host/fxr/10.0.0/libhostfxr.so", 0o644)
	write("plain/dotnet", 0o644)
	if err := errors.Join(os.Mkdir(top+"/linked", 0o777), os.Symlink("../path/dotnet", top+"/linked/dotnet")); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ env, program, root string }{
		{"DOTNET_HOST_PATH=~/host/dotnet PATH=~/path DOTNET_ROOT=~/root", "~/host/dotnet", "~/host"},
		{"DOTNET_HOST_PATH=~/gone/dotnet PATH=~/path DOTNET_ROOT=~/root", "~/path/dotnet", "~/path"},
		{"PATH=~/plain:path:~/linked:~/host DOTNET_ROOT=~/root", "~/linked/dotnet", "~/path"},
		{"PATH=~/plain DOTNET_ROOT=~/root/", "~/root/dotnet", "~/root"},
		{"PATH=~/script:~/path DOTNET_ROOT=~/root", "~/script/dotnet", "~/root"},
		{"PATH=~/runtime DOTNET_ROOT=~/root", "~/root/dotnet", "~/root"},
		{"DOTNET_ROOT=~/tables", "", "~/tables"},
	} {
		var env []string
		for pair := range strings.FieldsSeq(c.env) {
			env = append(env, strings.ReplaceAll(pair, "~", top))
		}
		found := Find(inputs.NewDisk(env).Recorder())
		if program, root := strings.Replace(found.Program, top, "~", 1), strings.Replace(found.Root, top, "~", 1); program != c.program || root != c.root {
			t.Errorf("%s gives %q in %q, want %q in %q", c.env, program, root, c.program, c.root)
		}
	}
}
