package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
)

var repository = filepath.Join("..", "..")

func readText(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// productSources returns the Go files of the product by package. A subpackage counts as its parent.
func productSources(t *testing.T) map[string][]string {
	sources := map[string][]string{}
	for _, top := range []string{"internal", "pack", "restore", "tokens", "watch"} {
		err := fs.WalkDir(os.DirFS(repository), top, func(path string, _ fs.DirEntry, err error) error {
			name := packageOf(path)
			if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && name != "fuzz" && !strings.Contains(path, "/feedtest/") {
				sources[name] = append(sources[name], filepath.Join(repository, path))
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return sources
}

func packageOf(path string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(path, "internal/"), "/")
	return name
}

func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func distinct(list []string) []string {
	slices.Sort(list)
	return slices.Compact(list)
}

func TestEveryCodeIsDocumented(t *testing.T) {
	const code = `((?:NU|MSB|NETSDK)\d{4})`
	inSource := regexp.MustCompile(`"` + code + `"`)
	var reported []string
	for _, files := range productSources(t) {
		for _, file := range files {
			reported = append(reported, captures(inSource, readText(t, file))...)
		}
	}
	documented := captures(regexp.MustCompile(code), readText(t, repository, "docs", "codes.md"))
	if diff := cmp.Diff(distinct(documented), distinct(reported)); diff != "" {
		t.Errorf("docs/codes.md (-) and the source (+) differ:\n%s", diff)
	}
}

func TestImportsFollowTheLayers(t *testing.T) {
	_, table, _ := strings.Cut(readText(t, repository, "docs", "architecture.md"), "| Layer |")
	table, _, _ = strings.Cut(table, "\n\n")
	depth := map[string]int{}
	for i, row := range strings.Split(table, "\n") {
		for _, name := range captures(regexp.MustCompile("`(\\w+)`"), row) {
			depth[name] = i
		}
	}
	sources := productSources(t)
	if diff := cmp.Diff(slices.Sorted(maps.Keys(depth)), slices.Sorted(maps.Keys(sources))); diff != "" {
		t.Fatalf("docs/architecture.md (-) and the source (+) have different packages:\n%s", diff)
	}
	for name, files := range sources {
		for _, file := range files {
			parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
			if err != nil {
				t.Fatal(err)
			}
			for _, spec := range parsed.Imports {
				path, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/nugettask/nugettask/")
				if ours && depth[packageOf(path)] < depth[name] {
					t.Errorf("%s imports %s, which is in a layer above it", file, path)
				}
			}
		}
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	link, heading := regexp.MustCompile(`\]\(([\w./#-]+)\)`), regexp.MustCompile(`(?m)^#+ (.*?)\r?$`)
	anchorOf := strings.NewReplacer(" ", "-", ",", "", ".", "", "`", "")
	for _, page := range append(pages, filepath.Join(repository, "README.md")) {
		for _, target := range captures(link, readText(t, page)) {
			name, anchor, _ := strings.Cut(target, "#")
			file := page
			if name != "" {
				file = filepath.Join(filepath.Dir(page), name)
			}
			data, err := os.ReadFile(file)
			found := anchor == "" || slices.ContainsFunc(captures(heading, string(data)), func(title string) bool {
				return anchorOf.Replace(strings.ToLower(title)) == anchor
			})
			if err != nil || !found {
				t.Errorf("%s links to %s, which does not exist", page, target)
			}
		}
	}
}

func init() { scriptCommands["docsample"] = docSample }

// docsample PAGE TARGET FILE writes the target that a page of the manual shows into a project file of its own.
func docSample(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: docsample PAGE TARGET FILE")
	}
	page := ts.ReadFile(filepath.Join(ts.Getenv("TESTDATA"), "..", "docs", args[0]))
	target := regexp.MustCompile(`(?s)<Target Name="` + args[1] + `".*?</Target>`).FindString(page)
	project := `<Project xmlns="http://schemas.microsoft.com/developer/msbuild/2003">` + target + "</Project>"
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(project), 0o666))
}
