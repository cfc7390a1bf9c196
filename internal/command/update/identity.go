package update

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/assembly"
)

// identify returns nil for a file that cannot be read as an assembly.
func (w *rewiring) identify(p *classicrefs.Package, file string) *assembly.Info {
	info, err := assembly.Read(p.ReadFile(file))
	if err == nil {
		w.identities = append(w.identities, info)
	}
	return info
}

// fullName is what a new reference includes.
func fullName(fileStem string, info *assembly.Info) string {
	if info == nil {
		return fileStem
	}
	name := fileStem + ", Version=" + info.Version.Original() + ", Culture=neutral"
	if info.PublicKeyToken != "" {
		name += ", PublicKeyToken=" + info.PublicKeyToken
	}
	return name
}

// rename corrects the version and the key that a reference names, since MSBuild refuses a file that has others.
func (w *rewiring) rename(reference *xmlfile.Element, id *assembly.Info) {
	include := xmledit.Value{Element: reference, Attr: "Include"}
	parts := strings.Split(include.String(), ",")
	if id == nil {
		parts = parts[:1]
	}
	for i, part := range parts {
		switch key, _, _ := strings.Cut(part, "="); strings.ToLower(strings.TrimSpace(key)) {
		case "version":
			parts[i] = key + "=" + id.Version.Original()
		case "publickeytoken":
			parts[i] = key + "=" + cmp.Or(id.PublicKeyToken, "null")
		}
	}
	if name := strings.Join(parts, ","); !strings.EqualFold(name, include.String()) {
		w.File.Set(include, name)
	}
}

// redirectBindings corrects the redirects that app.config and web.config have for the new assemblies.
// One to the old version would stop the program from loading them.
func (w *rewiring) redirectBindings() error {
	folder := filepath.Dir(w.File.Path)
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if name := strings.ToLower(entry.Name()); name != "app.config" && name != "web.config" || len(w.identities) == 0 {
			continue
		}
		config, err := xmledit.Open(filepath.Join(folder, entry.Name()))
		if err != nil {
			w.warn(w.File.Root.Position, "the binding redirects are not checked: %v", err)
			continue
		}
		for e := range config.Elements() {
			if e.Name == "dependentAssembly" {
				w.redirect(config, e)
			}
		}
		if err := w.changes.Put(config); err != nil {
			return err
		}
	}
	return nil
}

func (w *rewiring) redirect(config *xmledit.Document, dependent *xmlfile.Element) {
	named := dependent.Child("assemblyIdentity")
	at := slices.IndexFunc(w.identities, func(id *assembly.Info) bool {
		return strings.EqualFold(id.Name, named.Attr("name")) && strings.EqualFold(id.PublicKeyToken, named.Attr("publicKeyToken"))
	})
	for e := range dependent.Named("bindingRedirect") {
		if at < 0 || e.Attr("newVersion") == "" {
			continue
		}
		now := w.identities[at].Version
		config.Set(xmledit.Value{Element: e, Attr: "newVersion"}, now.Original())
		lowest, upTo, isRange := strings.Cut(e.Attr("oldVersion"), "-")
		if highest, err := version.Parse(upTo); isRange && err == nil && version.Compare(highest, now) < 0 {
			config.Set(xmledit.Value{Element: e, Attr: "oldVersion"}, lowest+"-"+now.Original())
		}
	}
}
