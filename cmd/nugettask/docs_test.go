package main

import (
	"io/fs"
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

// productSources returns the Go files of the product, from the repository's root.
func productSources(t *testing.T) (sources []string) {
	for _, top := range append([]string{"internal"}, publicPackages...) {
		err := fs.WalkDir(os.DirFS(repository), top, func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && !strings.Contains(path, "/feedtest/") {
				sources = append(sources, path)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return sources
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
	for _, file := range productSources(t) {
		reported = append(reported, captures(inSource, readText(t, repository, file))...)
	}
	documented := captures(regexp.MustCompile(code), readText(t, repository, "docs", "codes.md"))
	if diff := cmp.Diff(distinct(documented), distinct(reported)); diff != "" {
		t.Errorf("docs/codes.md (-) and the source (+) differ:\n%s", diff)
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
