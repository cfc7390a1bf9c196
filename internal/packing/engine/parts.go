package engine

import (
	"crypto/sha512"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// A package follows the Open Packaging Conventions, which want these parts beside the files.
const (
	relationshipsPath = "_rels/.rels"
	contentTypesPath  = "[Content_Types].xml"
	propertiesFolder  = "package/services/metadata/core-properties/"
	conventions       = "http://schemas.openxmlformats.org/package/2006/"
	octetType         = "application/octet"
)

func propertiesPath(manifest []byte) string {
	hash := sha512.Sum512(manifest)
	return fmt.Sprintf("%s%x.psmdcp", propertiesFolder, hash[:16])
}

func relationships(manifestPath, propertiesPath string) []byte {
	var w xmlfile.Writer
	relate := func(kind, target string) {
		hash := sha512.Sum512([]byte(target))
		w.Leaf("Relationship", "", "Type", kind, "Target", target, "Id", fmt.Sprintf("R%X", hash[:8]))
	}
	w.Open("Relationships", "xmlns", conventions+"relationships")
	relate("http://schemas.microsoft.com/packaging/2010/07/manifest", "/"+manifestPath)
	relate(conventions+"relationships/metadata/core-properties", "/"+propertiesPath)
	w.Close()
	return w.Bytes()
}

func contentTypes(files []file) []byte {
	var w xmlfile.Writer
	declared := map[string]bool{"": true}
	declare := func(extension, contentType string) {
		if key := strings.ToLower(extension); !declared[key] {
			declared[key] = true
			w.Leaf("Default", "", "Extension", extension, "ContentType", contentType)
		}
	}
	w.Open("Types", "xmlns", conventions+"content-types")
	declare("rels", "application/vnd.openxmlformats-package.relationships+xml")
	declare("psmdcp", "application/vnd.openxmlformats-package.core-properties+xml")
	for _, f := range files {
		declare(extension(f.path), octetType)
	}
	declare("nuspec", octetType)
	for _, f := range files {
		if extension(f.path) == "" {
			w.Leaf("Override", "", "PartName", "/"+f.path, "ContentType", octetType)
		}
	}
	w.Close()
	return w.Bytes()
}

func coreProperties(m *nuspec.Manifest) []byte {
	var w xmlfile.Writer
	w.Open("coreProperties", "xmlns:dc", "http://purl.org/dc/elements/1.1/", "xmlns:dcterms", "http://purl.org/dc/terms/",
		"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance", "xmlns", conventions+"metadata/core-properties")
	w.Leaf("dc:creator", strings.Join(m.Authors, ", "))
	w.Leaf("dc:description", m.Description.Value)
	w.Leaf("dc:identifier", m.ID)
	w.Leaf("version", m.Version.Legacy())
	w.Leaf("keywords", strings.Join(m.Tags, " "))
	w.Leaf("lastModifiedBy", "nugettask") // With no version, so that an upgrade alone changes no bytes.
	w.Close()
	return w.Bytes()
}

// minimumSchema is the oldest manifest schema whose clients can install the files.
func (p *plan) minimumSchema() nuspec.Schema {
	minimum := nuspec.SchemaOriginal
	for _, f := range p.files {
		top, rest, inFolder := strings.Cut(f.path, "/")
		top = strings.ToLower(top)
		folder, below, nested := strings.Cut(rest, "/")
		switch {
		case top == "contentfiles" && inFolder,
			top == "content" && (ordinal.HasSuffixFold(rest, ".install.xdt") || ordinal.HasSuffixFold(rest, ".uninstall.xdt")):
			return nuspec.SchemaTransforms
		case top == "lib" && below == placeholderName,
			(top == "content" || top == "tools") && nested && framework.ParseFolder(folder).IsSpecific():
			minimum = nuspec.SchemaFrameworkFolders
		}
	}
	return minimum
}
