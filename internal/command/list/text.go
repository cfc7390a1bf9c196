package list

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Tables returns a table for each project. short gives a path as it is to be shown.
func (r Result) Tables(short func(string) string) string {
	return r.byProject(short, func(f *Framework) string {
		rows := []row{{cells: r.withLatest([]string{"Package", "Requested", "Resolved"}, "Latest")}}
		for _, transitive := range []bool{false, true} {
			for _, p := range f.Packages {
				if p.IsTransitive == transitive {
					rows = append(rows, row{r.withLatest([]string{p.ID, p.requested(), p.Resolved.String()}, p.latest()), p.details()})
				}
			}
		}
		return table("  ", rows)
	})
}

// Trees draws the graph of each project, as far as it leads to listed packages. It needs the option Tree.
func (r Result) Trees(short func(string) string) string {
	return r.byProject(short, func(f *Framework) string {
		byID := map[string]*Package{}
		for _, p := range f.Packages {
			byID[p.ID] = p
		}
		return f.tree(func(id string) (string, bool) {
			if p := byID[id]; p != nil {
				return p.summary(), true
			}
			return "", false
		}).Draw()
	})
}

// byProject shows frameworks that agree only once. With a filter, it leaves out those of which nothing is found.
func (r Result) byProject(short func(string) string, show func(*Framework) string) string {
	var blocks []string
	for _, project := range r.Projects {
		var texts []string
		names := map[string][]string{}
		for _, f := range project.Frameworks {
			text := "  No packages\n"
			if len(f.Packages) > 0 {
				text = show(f)
			} else if r.options.Filters() {
				continue
			}
			if names[text] = append(names[text], f.Name); len(names[text]) == 1 {
				texts = append(texts, text)
			}
		}
		for _, text := range texts {
			blocks = append(blocks, diag.OneLine(fmt.Sprintf("%s (%s)", short(project.Path), strings.Join(names[text], ", ")))+"\n"+text)
		}
	}
	return strings.Join(blocks, "\n")
}

// ByPackage returns one table, with a row for each version of a package and the projects that get it.
func (r Result) ByPackage() string {
	type use struct {
		*Package
		project *Project
	}
	var uses []use
	for _, project := range r.Projects {
		for _, f := range project.Frameworks {
			for _, p := range f.Packages {
				uses = append(uses, use{p, project})
			}
		}
	}
	if len(uses) == 0 {
		return ""
	}
	compare := func(a, b use) int {
		return cmp.Or(ordinal.CompareFold(a.ID, b.ID), version.Compare(a.Resolved, b.Resolved))
	}
	slices.SortStableFunc(uses, compare)
	rows := []row{{cells: append(r.withLatest([]string{"Package", "Resolved"}, "Latest"), "Projects")}}
	for len(uses) > 0 {
		first := uses[0]
		var names []string
		var found Findings
		for last := (*Project)(nil); len(uses) > 0 && compare(first, uses[0]) == 0; last, uses = uses[0].project, uses[1:] {
			if uses[0].project != last {
				names = append(names, workspace.Name(&inspect.Project{Path: uses[0].project.Path}))
			}
			found.merge(uses[0].Findings)
		}
		rows = append(rows, row{append(r.withLatest([]string{first.ID, first.Resolved.String()}, found.latest()), diag.Few(names)), found.details()})
	}
	return table("", rows)
}

func (r Result) withLatest(cells []string, latest string) []string {
	if r.options.Outdated {
		return append(cells, latest)
	}
	return cells
}

// row is a line of a table, and the lines that go under it.
type row struct{ cells, details []string }

func table(indent string, rows []row) string {
	var aligned, out strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, r := range rows {
		for _, cell := range r.cells {
			fmt.Fprint(w, diag.OneLine(cell), "\t")
		}
		fmt.Fprintln(w)
	}
	_ = w.Flush()
	for i, line := range strings.SplitN(aligned.String(), "\n", len(rows)) {
		out.WriteString(indent + strings.TrimRight(line, " \n") + "\n")
		for _, detail := range rows[i].details {
			out.WriteString(indent + "  " + diag.OneLine(detail) + "\n")
		}
	}
	return out.String()
}

func (p *Package) requested() string {
	switch {
	case p.IsTransitive:
		return "(transitive)"
	case p.AutoReferenced:
		return "(by the SDK)"
	}
	return p.Requested
}

func (f Findings) latest() string {
	switch {
	case f.IsOutdated:
		return f.Latest.String()
	case f.IsNotFound:
		return "(not found)"
	}
	return ""
}

func (f Findings) details() (lines []string) {
	if d := f.Deprecation; d != nil {
		line := "deprecated"
		if len(d.Reasons) > 0 {
			line += " (" + strings.Join(d.Reasons, ", ") + ")"
		}
		if d.Alternative != "" {
			line += strings.TrimRight(": use "+d.Alternative+" "+f.alternativeVersions(), " ")
		}
		lines = append(lines, line)
	}
	for _, v := range f.Vulnerabilities {
		_, severity := v.Code()
		if v.IsSuppressed {
			severity += ", suppressed"
		}
		lines = append(lines, "vulnerable ("+severity+"): "+v.URL)
	}
	return lines
}

// summary has all findings on one line.
func (f Findings) summary() string {
	parts := f.details()
	if f.latest() != "" {
		parts = slices.Insert(parts, 0, "latest "+f.latest())
	}
	if len(parts) == 0 {
		return ""
	}
	return "  <- " + strings.Join(parts, "; ")
}
