package add

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nugettask/nugettask/internal/command/projectedit"
	"github.com/nugettask/nugettask/internal/command/remove"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

func TestAddAndRemoveKeepEveryOtherByte(t *testing.T) {
	const (
		start = "<Project Sdk='Microsoft.NET.Sdk'>\n\n\t<!-- Größe -->\n\n\t<PropertyGroup><targetframework>net10.0</targetframework></PropertyGroup>\n"
		group = "\n\t<ItemGroup>\n\t\t<PackageReference Include=\"Über\" Version=\"1.0\" />\n\t</ItemGroup>\n"
		end   = "\n</Project>"
	)
	sdk, err := filepath.Abs("../../../testdata/dotnet")
	if err != nil {
		t.Fatal(err)
	}
	for name, saved := range map[string]encoding.Encoding{
		"utf-8": unicode.UTF8, "UTF-8": unicode.UTF8BOM, "windows-1252": charmap.Windows1252, "utf-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"utf-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "utf-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			encode := func(text string) string {
				data, err := saved.NewEncoder().String(strings.ReplaceAll("<?xml version='1.0' encoding='"+name+"'?>\n"+text, "\n", lineEnd))
				if err != nil {
					t.Fatal(err)
				}
				return data
			}
			o := projectedit.Options{NoRestore: true}
			o.Dir = t.TempDir()
			o.Env = []string{"DOTNET_ROOT=" + sdk}
			for _, variable := range []string{"HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP"} {
				o.Env = append(o.Env, variable+"="+o.Dir)
			}
			path := filepath.Join(o.Dir, "APP.CSPROJ")
			check := func(want string, err error) {
				t.Helper()
				if got, _ := os.ReadFile(path); err != nil || string(got) != encode(want) {
					t.Fatalf("%s with %q: %v\ngot  %q\nwant %q", name, lineEnd, err, got, encode(want))
				}
			}
			check(start+end, os.WriteFile(path, []byte(encode(start+end)), 0o666))
			versions, _ := version.ParseRange("1.0")
			_, err := Run(t.Context(), Options{Options: o, Packages: []Package{{"Über", versions}}})
			check(start+group+end, err)
			_, err = remove.Run(t.Context(), remove.Options{Options: o, IDs: []string{"üBER"}})
			check(start+end, err)
		}
	}
}
