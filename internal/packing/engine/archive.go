package engine

import (
	"time"

	"github.com/nugettask/nugettask/internal/packing/zipwriter"
)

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
