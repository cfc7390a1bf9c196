package engine

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// checkClashes refuses a name that is both a file and a folder, which no restore can unpack.
// Letter case does not set two names apart on Windows and macOS.
func (p *plan) checkClashes() *diag.Diagnostic {
	folders := foldersOf(p.files)
	own := p.ownFiles()
	ownFolders := foldersOf(own)
	for i := range p.files {
		f := &p.files[i]
		key := strings.ToLower(f.path)
		if inside := folders[key]; inside != nil {
			return diag.Errorf(f.rule.Position, "", "%s would be the file %s in the package, and %s would be %s, in a folder of that name; "+
				"change a target, or exclude one", f.source, f.path, inside.source, inside.path)
		}
		if inside := ownFolders[key]; inside != nil {
			return diag.Errorf(f.rule.Position, "", "%s would be the file %s in the package, which needs a folder of that name for its own %s; "+
				"change the target, or exclude the file", f.source, f.path, inside.path)
		}
	}
	for _, part := range own {
		if f := folders[strings.ToLower(part.path)]; f != nil {
			return diag.Errorf(f.rule.Position, "", "%s would be %s in the package, in a folder with the name of the package's own file %s; "+
				"change the target, or exclude the file", f.source, f.path, part.path)
		}
	}
	return nil
}

// ownFiles are the parts of every package, and what signing adds and a restore puts beside them.
func (p *plan) ownFiles() (files []file) {
	archive := p.manifest.ID + "." + p.manifest.Version.String() + ".nupkg"
	for _, path := range []string{
		p.manifest.ID + ".nuspec", relationshipsPath, contentTypesPath, propertiesFolder + "*.psmdcp",
		".signature.p7s", archive, archive + ".sha512", ".nupkg.metadata",
	} {
		files = append(files, file{path: path})
	}
	return files
}

// foldersOf returns a file below each folder, by the folder's path in lower case.
func foldersOf(files []file) map[string]*file {
	folders := map[string]*file{}
	var previous string
	for i := range files {
		folder := parentOf(files[i].path)
		if folder == previous {
			continue
		}
		previous = folder
		for key := strings.ToLower(folder); key != "" && folders[key] == nil; key = parentOf(key) {
			folders[key] = &files[i]
		}
	}
	return folders
}

// checkOutputs fails the later of two projects that would write the same file.
func checkOutputs(jobs []*job) {
	owners := map[string]string{}
	for _, j := range jobs {
		var output string
		if len(j.plans) > 0 {
			output = j.plans[0].output
		} else if len(j.packages) > 0 {
			output = j.packages[0].Path
		}
		if first, taken := owners[output]; taken && output != "" {
			j.log.report(diag.Errorf(diag.In(j.input), "", "%s also makes %s; give one of the projects another PackageId", first, output))
		}
		owners[output] = j.input
	}
}
