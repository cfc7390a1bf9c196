package engine

import (
	"context"
	"crypto/sha512"
	"encoding/base64"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/zipwriter"
)

// write puts a checked plan on disk, and adds it to the result.
func (r *run) write(ctx context.Context, p *plan) error {
	installedManifest := filepath.Join(filepath.Dir(p.output), strings.ToLower(p.manifest.ID)+".nuspec")
	if r.options.Install && strings.EqualFold(installedManifest, r.manifestPath) {
		return diag.Errorf(diag.In(r.manifestPath), "NU5001", "installing the package here would overwrite its manifest; choose another output folder")
	}
	atomicfile.Sweep(filepath.Dir(p.output))
	out, err := atomicfile.Create(p.output, 0o666)
	if err != nil {
		return writeError(p, err)
	}
	defer out.Discard()
	var progress func(done, total int64)
	if r.options.Progress != nil {
		progress = func(done, total int64) { r.options.Progress(p.output, done, total) }
	}
	size, err := zipwriter.Write(ctx, out, p.zipEntries(), progress)
	var hash []byte
	if err == nil && r.options.Install {
		hash, err = hashOf(io.NewSectionReader(out, 0, size))
	}
	if err == nil {
		err = out.Commit()
	}
	if err != nil {
		return writeError(p, err)
	}
	r.disk.Made(p.output)
	r.Packages = append(r.Packages, p.describe(size))
	if !r.options.Install {
		return nil
	}
	if err := r.disk.WriteFile(installedManifest, p.manifest.Encode(nuspec.SchemaOriginal)); err != nil {
		return err
	}
	return r.disk.WriteFile(p.output+".sha512", hash)
}

func writeError(p *plan, err error) error {
	return diag.Errorf(diag.In(p.output), "", "cannot write the package: %w", err)
}

// hashOf returns a SHA-512 in base64.
func hashOf(content io.Reader) ([]byte, error) {
	hash := sha512.New()
	_, err := io.Copy(hash, content)
	return base64.StdEncoding.AppendEncode(nil, hash.Sum(nil)), err
}

// zipEntries lists the whole archive, in NuGet's order.
func (p *plan) zipEntries() []zipwriter.Entry {
	generatedDate := p.generatedDate()
	generated := func(name string, data []byte) zipwriter.Entry {
		return zipwriter.Entry{Name: name, Data: data, Modified: generatedDate}
	}
	manifest := generated(p.manifest.ID+".nuspec", p.manifest.Encode(p.minimumSchema()))
	properties := generated(propertiesPath(manifest.Data), coreProperties(p.manifest))
	entries := make([]zipwriter.Entry, 0, len(p.files)+4)
	entries = append(entries, generated(relationshipsPath, relationships(manifest.Name, properties.Name)), manifest)
	for _, f := range p.files {
		entry := generated(f.path, f.data)
		if !f.placeholder && f.data == nil {
			entry.Source, entry.Size, entry.Executable = f.source, f.Size, f.Executable
		}
		if !f.placeholder && p.date.IsZero() {
			entry.Modified = f.Modified
		}
		entries = append(entries, entry)
	}
	return append(entries, generated(contentTypesPath, contentTypes(p.files)), properties)
}

// generatedDate is for entries without a file. The clock would make each run's bytes differ.
func (p *plan) generatedDate() time.Time {
	if !p.date.IsZero() {
		return p.date
	}
	newest := p.modified
	for _, f := range p.files {
		if f.Modified.After(newest) {
			newest = f.Modified
		}
	}
	return newest
}

func (p *plan) describe(size int64) Package {
	entries := make([]Entry, len(p.files))
	for i, f := range p.files {
		entries[i] = Entry{Path: f.path, Source: f.source, Rule: f.rule.Source}
	}
	return Package{Path: p.output, ID: p.manifest.ID, Version: p.manifest.Version.Full(), Size: size, Entries: entries}
}
