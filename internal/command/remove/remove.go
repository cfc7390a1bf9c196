// Package remove takes PackageReference items out of a project, under whatever condition they are, and restores.
//
// As with dotnet, a central version stays, since other projects may use it.
package remove

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/spelling"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/command/projectedit"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Options say what to remove.
type Options struct {
	projectedit.Options
	IDs []string
}

// Run removes all the references, or none.
func Run(ctx context.Context, options Options) (projectedit.Result, error) {
	p, err := projectedit.Open(ctx, options.Options)
	if err != nil {
		return projectedit.Result{}, err
	}
	defer p.Workspace.Close()
	files := changeset.Documents{}
	file, err := files.Open(p.Path)
	if err != nil {
		return projectedit.Result{}, err
	}
	r := &run{ctx: ctx, project: p, file: file}
	references, err := r.removeAll(options.IDs)
	if err != nil {
		return projectedit.Result{}, err
	}
	changes, err := files.Changes()
	if err != nil {
		return projectedit.Result{}, err
	}
	preview := p.Preview(ctx, changes)
	result, err := p.Commit(ctx, preview, references)
	for _, reference := range references {
		if n := preview.Node(reference.ID); err == nil && n != nil && n.Kind == resolve.Package {
			result.Diagnostics = append(result.Diagnostics, diag.Infof(diag.Position{}, "The project still gets %s: %s.", n.ID, n.Route()))
		}
	}
	return result, err
}

type run struct {
	ctx     context.Context
	project *projectedit.Project
	file    *xmledit.Document
}

func (r *run) removeAll(ids []string) (references []projectedit.Reference, err error) {
	var written []string
	for _, item := range classicrefs.Items(r.file, "PackageReference") {
		parts, kept := strings.Split(item.Attr("Include"), ";"), []string(nil)
		for _, part := range parts {
			id := r.idOf(item, part)
			if written = append(written, id); indexOf(ids, id) < 0 {
				kept = append(kept, part)
			}
		}
		if len(kept) < len(parts) {
			r.keepOnly(item, strings.Trim(strings.Join(kept, ";"), "; \t\r\n"))
		}
	}
	var failures []error
	for _, id := range ids {
		if at := indexOf(written, id); at >= 0 {
			references = append(references, projectedit.Reference{ID: written[at], Action: projectedit.Removed})
		} else {
			failures = append(failures, r.absent(id, written))
		}
	}
	return references, errors.Join(failures...)
}

func indexOf(ids []string, id string) int {
	return slices.IndexFunc(ids, func(other string) bool { return strings.EqualFold(other, id) })
}

// idOf returns the package that a part of an item's Include names. A property counts if it gives the item's only package,
// which it cannot if another part names that or has a property too.
func (r *run) idOf(item *xmlfile.Element, part string) string {
	var evaluated []string
	for _, target := range r.project.Targets {
		for _, reference := range target.References {
			if reference.At == item.Position && indexOf(evaluated, reference.ID) < 0 {
				evaluated = append(evaluated, reference.ID)
			}
		}
	}
	isProperty := func(part string) bool { return strings.Contains(part, "$(") }
	if part = strings.TrimSpace(part); len(evaluated) != 1 || !isProperty(part) {
		return part
	}
	mayGiveIt := func(other string) bool {
		return other != part && (isProperty(other) || strings.EqualFold(other, evaluated[0]))
	}
	if slices.ContainsFunc(eval.SplitList(item.Attr("Include")), mayGiveIt) {
		return part
	}
	return evaluated[0]
}

func (r *run) keepOnly(item *xmlfile.Element, include string) {
	if include != "" {
		r.file.Set(xmledit.Value{Element: item, Attr: "Include"}, include)
		return
	}
	if r.file.Remove(item); r.file.IsEmptied(r.file.Parent(item)) {
		r.file.RemoveSpaced(r.file.Parent(item))
	}
}

// absent says why the project file has nothing to remove.
func (r *run) absent(id string, written []string) error {
	p := r.project
	for _, target := range p.Targets {
		for _, reference := range target.References {
			if !strings.EqualFold(reference.ID, id) {
				continue
			}
			if err := p.CheckOwn(reference); err != nil {
				return err
			}
			return diag.Errorf(reference.At, "", "%s is one of several packages that this item works out. Edit it by hand.", reference.ID)
		}
	}
	at, name := diag.In(p.Path), workspace.Name(p.Project)
	if n := p.Preview(r.ctx, nil).Node(id); n != nil {
		return diag.Errorf(at, "", "%s has no PackageReference to %s, and gets it this way: %s.", name, n.ID, n.Route())
	} else if meant := spelling.Nearest(id, written); meant != "" {
		return diag.Errorf(at, "", "%s has no reference to %s. Did you mean %s?", name, id, meant)
	}
	return diag.Errorf(at, "", "%s has no reference to %s. `nugettask list` shows those that it has.", name, id)
}
