package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/printer"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nugettask/nugettask/internal/command/watcher"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/pack"
	"github.com/nugettask/nugettask/restore"
	"github.com/nugettask/nugettask/watch"
)

var publicPackages = []string{"pack", "restore", "tokens", "watch"}

// What the public packages export is promised for good. A line may be added to the file, and never changed.
func TestPublicAPIIsAsPromised(t *testing.T) {
	var api strings.Builder
	for _, name := range productSources(t) {
		if strings.HasPrefix(name, "internal/") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(repository, name), nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(file)
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				function.Body = nil
			}
			fmt.Fprintf(&api, "%s: ", file.Name)
			_ = printer.Fprint(&api, token.NewFileSet(), declaration) // Memory does not fail.
			api.WriteString("\n")
		}
	}
	path := filepath.Join(repository, "testdata", "formats", "api.txt")
	if *update {
		if err := os.WriteFile(path, []byte(api.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(strings.ReplaceAll(readText(t, path), "\r\n", "\n"), api.String()); diff != "" {
		t.Errorf("%s (-) differs:\n%s", path, diff)
	}
}

// Fields are copied by name, so one that an engine renamed would be dropped.
func TestEveryPublicFieldReachesItsEngine(t *testing.T) {
	var check func(path string, public, inner reflect.Type)
	check = func(path string, public, inner reflect.Type) {
		switch {
		case public.Kind() == reflect.Slice && inner.Kind() == reflect.Slice:
			check(path, public.Elem(), inner.Elem())
		case public.Kind() == reflect.Struct && inner.Kind() == reflect.Struct:
			for field := range public.Fields() {
				if same, ok := inner.FieldByName(field.Name); ok {
					check(path+"."+field.Name, field.Type, same.Type)
				} else {
					t.Errorf("%s has no field for %s.%s", inner, path, field.Name)
				}
			}
		case !public.ConvertibleTo(inner):
			t.Errorf("%s is a %s, and in the engine a %s", path, public, inner)
		}
	}
	for _, pair := range [][2]any{
		{pack.Options{}, packing.Options{}}, {pack.Result{}, packing.Result{}},
		{restore.Options{}, restoring.Options{}}, {restore.Result{}, restoring.Result{}}, {watch.Event{}, watcher.Event{}},
	} {
		check(reflect.TypeOf(pair[0]).String(), reflect.TypeOf(pair[0]), reflect.TypeOf(pair[1]))
	}
}
