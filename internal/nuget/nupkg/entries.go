package nupkg

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/klauspost/compress/zip"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// ErrNoManifest is NuGet's NU5037.
var ErrNoManifest = errors.New("it has no .nuspec file at its root")

// Entry is a file or a folder of an archive.
type Entry struct {
	// Name is decoded, clean and relative, with slashes. A caller may change it to unpack under another name.
	Name  string
	IsDir bool

	file    *zip.File
	zipping bool // whether it is unpacked as a zip file of its own
}

// Root returns the first part of the name, as a file system that ignores case and final dots would see it.
// Callers compare it with the names of their own files, so that no entry poses as one.
func (e Entry) Root() (name string, isWhole bool) {
	name, _, nested := strings.Cut(e.Name, "/")
	return strings.ToLower(strings.ToUpper(strings.TrimRight(name, ". "))), !nested && !e.IsDir
}

func (a *Archive) vet(files []*zip.File) error {
	isDir := make(map[string]bool, 2*len(files))
	a.Entries = make([]Entry, 0, len(files))
	var total uint64
	for _, file := range files {
		e, err := newEntry(file)
		if err != nil {
			return err
		}
		if total += min(file.UncompressedSize64, MaxUnpackedSize+1); total > MaxUnpackedSize {
			return fmt.Errorf("it unpacks to more than the limit of %d GiB", MaxUnpackedSize>>30)
		}
		isManifest := !e.IsDir && !strings.Contains(e.Name, "/") && ordinal.HasSuffixFold(e.Name, ".nuspec")
		if isManifest && a.Manifest.file != nil {
			return errors.New("it has more than one .nuspec file at its root")
		}
		switch first, err := claim(isDir, e); {
		case err != nil:
			return err
		case len(isDir) > MaxEntries:
			return errTooManyEntries
		case isManifest:
			a.Manifest = e
		case first:
			a.Entries = append(a.Entries, e)
		}
	}
	if a.Manifest.file == nil {
		return ErrNoManifest
	}
	return nil
}

// claim notes an entry's name and its folders. It reports whether the name is new.
func claim(isDir map[string]bool, e Entry) (bool, error) {
	for name, wantDir := e.Name, e.IsDir; name != "."; name, wantDir = path.Dir(name), true {
		if dir, seen := isDir[name]; seen && dir != wantDir {
			return false, fmt.Errorf("it has both a file and a folder named %q", name)
		} else if seen {
			return name != e.Name, nil
		}
		isDir[name] = wantDir
	}
	return e.Name != ".", nil
}

func newEntry(file *zip.File) (Entry, error) {
	name := filepath.ToSlash(unescape(strings.ToValidUTF8(file.Name, "\uFFFD")))
	e := Entry{IsDir: name == "" || strings.HasSuffix(name, "/"), file: file}
	// Some packers start each name with a slash, and NuGet drops one.
	e.Name = path.Clean(strings.TrimPrefix(name, "/"))
	switch {
	case len(e.Name) > maxNameSize:
		return e, fmt.Errorf("the name of its entry %.60q is longer than the limit of %d bytes", e.Name, maxNameSize)
	case e.Name == "." && !e.IsDir || !staysInside(e.Name) || !staysInside(path.Clean(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))):
		return e, fmt.Errorf("its entry %q would be written outside the package's folder", file.Name)
	case !filepath.IsLocal(e.Name):
		return e, fmt.Errorf("its entry %q has a name that Windows reserves for a device or a stream. Ask the package's author to rename it", file.Name)
	case file.Flags&1 != 0:
		return e, fmt.Errorf("its entry %q is encrypted", file.Name)
	case file.Method != zip.Store && file.Method != zip.Deflate:
		return e, fmt.Errorf("its entry %q is compressed with the unknown method %d", file.Name, file.Method)
	}
	return e, nil
}

func staysInside(name string) bool {
	hasDrive := len(name) > 1 && name[1] == ':'
	if hasDrive || strings.ContainsRune(name, 0) || path.IsAbs(name) || name == ".." || strings.HasPrefix(name, "../") {
		return false
	}
	if runtime.GOOS == "windows" && name != "." {
		// Windows drops final dots and spaces, so ".. " is the parent.
		for part := range strings.SplitSeq(name, "/") {
			if strings.TrimRight(part, ". ") == "" {
				return false
			}
		}
	}
	return true
}

// unescape decodes %XX as .NET does: whatever is not an escape, or would not make UTF-8, stays as it is.
func unescape(name string) string {
	if !strings.Contains(name, "%") {
		return name
	}
	var out strings.Builder
	for len(name) > 0 {
		var decoded []byte
		for rest := name; len(rest) >= 3 && rest[0] == '%' && !utf8.FullRune(decoded); rest = rest[3:] {
			b, err := strconv.ParseUint(rest[1:3], 16, 8)
			if err != nil {
				break
			}
			decoded = append(decoded, byte(b))
		}
		if len(decoded) > 0 && utf8.Valid(decoded) {
			out.Write(decoded)
			name = name[3*len(decoded):]
		} else {
			out.WriteByte(name[0])
			name = name[1:]
		}
	}
	return out.String()
}

// date is the entry's clock time taken as UTC, which is what NuGet gives the file.
func (e Entry) date() time.Time {
	day, clock := int(e.file.ModifiedDate), int(e.file.ModifiedTime) //nolint:staticcheck // Modified prefers extra fields, which NuGet ignores.
	month := time.Month(day >> 5 & 15)
	date := time.Date(1980+day>>9, month, day&31, clock>>11, clock>>5&63, clock&31*2, 0, time.UTC)
	if date.Month() != month || date.Day() != day&31 {
		return time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return date
}

// WithDocMode applies NUGET_XMLDOC_MODE to entries: "skip" leaves out the XML documentation of assemblies,
// and "compress" zips each such file.
func WithDocMode(entries []Entry, mode string) []Entry {
	skip := strings.EqualFold(mode, "skip")
	if !skip && !strings.EqualFold(mode, "compress") {
		return entries
	}
	names := make(map[string]bool, len(entries))
	for _, e := range entries {
		names[strings.ToLower(e.Name)] = true
	}
	var kept []Entry
	for _, e := range entries {
		if !e.IsDir && isDoc(e.Name, names) {
			if skip {
				continue
			}
			e.Name, e.zipping = e.Name+".zip", true
		}
		kept = append(kept, e)
	}
	return kept
}

// isDoc looks for an assembly beside an XML file, or above it for a translation.
func isDoc(name string, names map[string]bool) bool {
	stem, isXML := strings.CutSuffix(name, ".xml")
	if stem = strings.ToLower(stem); !isXML || !strings.HasPrefix(stem, "lib/") && !strings.HasPrefix(stem, "ref/") {
		return false
	}
	above := path.Dir(path.Dir(stem))
	return names[stem+".dll"] || names[stem+".resources.dll"] || above != "." && names[above+"/"+path.Base(stem)+".dll"]
}
