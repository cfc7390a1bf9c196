package main

import (
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers are the folders of internal. Each may import those after it, and none before it.
var layers = []string{"cli", "command", "packing", "restoring", "msbuild", "source", "nuget", "uptodate", "file", "base"}

// layerOf is -1 for a public package, which no internal one may import.
func layerOf(path string) int {
	folder, _, _ := strings.Cut(strings.TrimPrefix(path, "internal/"), "/")
	return slices.Index(layers, folder)
}

func TestImportsPointDown(t *testing.T) {
	for _, file := range productSources(t) {
		parsed, err := parser.ParseFile(token.NewFileSet(), filepath.Join(repository, file), nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range parsed.Imports {
			if path, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/nugettask/nugettask/"); ours && layerOf(path) < layerOf(file) {
				t.Errorf("%s imports %s, which is above it", file, path)
			}
		}
	}
}

func TestEachFolderIsALayerAndSaysWhatBelongsThere(t *testing.T) {
	folders, err := os.ReadDir(filepath.Join(repository, "internal"))
	if err != nil || len(folders) != len(layers) {
		t.Fatalf("internal has %v (%v), want %v", folders, err, layers)
	}
	for _, folder := range layers {
		if !strings.HasPrefix(readText(t, repository, "internal", folder, "README.md"), "# "+folder) {
			t.Errorf("internal/%s/README.md is not about its folder", folder)
		}
	}
}
