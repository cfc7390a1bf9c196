package sdkmodel

import (
	"path/filepath"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// outputItems are the items by which Microsoft.Common.targets names the files of a build.
var outputItems = []eval.Rule{
	{Type: "IntermediateAssembly", Change: func(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
		return append(items, eval.NewItem(intermediate(e, e.Get("TargetExt"))))
	}},
	{Type: "BuiltProjectOutputGroupKeyOutput", Change: func(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
		return append(items, eval.NewItem(eval.FullPath(e.Dir(), intermediate(e, e.Get("TargetExt"))),
			"IsKeyOutput", "true", "FinalOutputPath", e.Get("TargetPath"), "TargetPath", e.Get("TargetFileName")))
	}},
	{Type: "DebugSymbolsProjectOutputGroupOutput", Change: func(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
		if !e.Is("_DebugSymbolsProduced", "true") {
			return items
		}
		return append(items, copiedToOutput(e, intermediate(e, ".pdb")))
	}},
	{Type: "DocFileItem", Change: withDocumentation(func(_ *eval.Evaluation, path string) *eval.Item { return eval.NewItem(path) })},
	{Type: "FinalDocFile", Change: withDocumentation(func(e *eval.Evaluation, path string) *eval.Item {
		return eval.NewItem(e.Get("OutDir") + filepath.Base(path))
	})},
	{Type: "DocumentationProjectOutputGroupOutput", Change: withDocumentation(copiedToOutput)},
}

func intermediate(e *eval.Evaluation, extension string) string {
	return e.Get("IntermediateOutputPath") + e.Get("TargetName") + extension
}

func copiedToOutput(e *eval.Evaluation, path string) *eval.Item {
	name := filepath.Base(eval.Slashes(path))
	return eval.NewItem(eval.FullPath(e.Dir(), path), "FinalOutputPath", filepath.Join(e.Get("TargetDir"), name), "TargetPath", name)
}

func withDocumentation(item func(e *eval.Evaluation, path string) *eval.Item) eval.Change {
	return func(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
		if path := e.Get("DocumentationFile"); path != "" {
			return append(items, item(e, eval.Slashes(path)))
		}
		return items
	}
}
