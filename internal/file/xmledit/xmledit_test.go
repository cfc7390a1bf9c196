package xmledit

import (
	"bytes"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

func find(d *Document, name string) *xmlfile.Element {
	for e := range d.Elements() {
		if e.Name == name {
			return e
		}
	}
	return nil
}

func edited(t *testing.T, data []byte, change func(*Document)) []byte {
	t.Helper()
	d, err := Parse("file", data)
	if err != nil {
		t.Fatal(err)
	}
	change(d)
	got, err := d.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestEdits(t *testing.T) {
	node := Node{Name: "n", Attrs: []string{"k", `"<`}, Children: []Node{{Name: "c", Text: "&"}}}
	set := func(attr, text string) func(*Document) {
		return func(d *Document) { d.Set(Value{find(d, "a"), attr}, text) }
	}
	remove := func(d *Document) { d.Remove(find(d, "a")) }
	after := func(d *Document) { d.InsertAfter(find(d, "a"), Node{Name: "n"}) }
	appendTo := func(d *Document) { d.Append(find(d, "a"), Node{Name: "n"}) }
	for _, c := range []struct {
		name, before string
		change       func(*Document)
		want         string
	}{
		{"quotes stay", `<r><a é="x>" v = '1'/></r>`, set("v", `it's`), `<r><a é="x>" v = 'it&apos;s'/></r>`},
		{"text among comments", "<r><a>\n <!-- 1 --> 1 <!-- 1 -->\n</a></r>", set("", "2"), "<r><a>\n <!-- 1 --> 2 <!-- 1 -->\n</a></r>"},
		{"a comment that starts with >", "<r><a><!-->-->1</a></r>", set("", "2"), "<r><a><!-->-->2</a></r>"},
		{"CDATA", "<r><a><![CDATA[1]]></a></r>", set("", "2"), "<r><a>2</a></r>"},
		{"replace keeps entities", `<r><a v="&apos;X.1&apos; x.1"/></r>`,
			func(d *Document) { d.Replace(Value{find(d, "a"), "v"}, "x.1", "X.2") }, `<r><a v="&apos;X.2&apos; X.2"/></r>`},
		{"replace through a reference", `<r><a v="&#88;.1"/></r>`,
			func(d *Document) { d.Replace(Value{find(d, "a"), "v"}, "x.1", "X.2") }, `<r><a v="X.2"/></r>`},
		{"remove lines", "<r>\r\n\t<a>\r\n</a >  \r\n\t<b/>\r\n</r>", remove, "<r>\r\n\t<b/>\r\n</r>"},
		{"remove beside a comment", "<r>\n  <a/> <!-- c -->\n</r>", remove, "<r>\n   <!-- c -->\n</r>"},
		{"insert with the file's layout", "<r>\r\n\t<a/>\r\n</r>", func(d *Document) { d.InsertBefore(find(d, "a"), node) },
			"<r>\r\n\t<n k=\"&quot;&lt;\">\r\n\t\t<c>&amp;</c>\r\n\t</n>\r\n\t<a/>\r\n</r>"},
		{"old Mac line ends", "<r>\r <a/>\r</r>", after, "<r>\r <a/>\r <n />\r</r>"},
		{"mixed line ends", "<r>\n <b/>\r\n <a/>\r\n</r>\n", after, "<r>\n <b/>\r\n <a/>\r\n <n />\r\n</r>\n"},
		{"one line", "<r><a/></r>", after, "<r><a/><n /></r>"},
		{"after one that shares its line", "<r>\n <a/></r>", after, "<r>\n <a/>\n <n /></r>"},
		{"in place of a removed one", "<r>\n <a><b/></a>\n</r>", func(d *Document) { d.Remove(find(d, "b")); remove(d); after(d) }, "<r>\n <n />\n</r>"},
		{"into an empty tag", "<r>\n  <a x='1' />\n</r>", appendTo, "<r>\n  <a x='1'>\n    <n />\n  </a>\n</r>"},
		{"into empty lines", "<r>\n  <a>\n  </a>\n</r>", appendTo, "<r>\n  <a>\n    <n />\n  </a>\n</r>"},
	} {
		if got := string(edited(t, []byte(c.before), c.change)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestEncodingsStay(t *testing.T) {
	for declared, to := range map[string]encoding.Encoding{
		"utf-8": unicode.UTF8, "UTF-8": unicode.UTF8BOM, "windows-1252": charmap.Windows1252, "shift_jis": japanese.ShiftJIS,
		"utf-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "utf-16be": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"utf-16le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "utf-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		text := `<?xml version="1.0" encoding="` + declared + "\"?>\r\n<r><!-- § --><a v=\"one\"/></r>"
		before, _ := to.NewEncoder().Bytes([]byte(text))
		want, _ := to.NewEncoder().Bytes([]byte(strings.Replace(text, "one", "two", 1)))
		if got := edited(t, before, func(d *Document) { d.Set(Value{find(d, "a"), "v"}, "two") }); !bytes.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", declared, got, want)
		}
	}
}

func TestBytesThatWouldChangeAreRefused(t *testing.T) {
	d, err := Parse("file", []byte("<?xml version='1.0' encoding='shift_jis'?><r><!-- \xff --></r>"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := d.Bytes(); err == nil || !strings.Contains(err.Error(), "Save it as UTF-8") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestIsEmptied(t *testing.T) {
	for text, want := range map[string]bool{"<r>\n <a/>\n</r>": true, "<r><!-- c --><a/></r>": false, "<r><a/><b/></r>": false} {
		edited(t, []byte(text), func(d *Document) {
			if d.Remove(find(d, "a")); d.IsEmptied(d.Root) != want {
				t.Errorf("%q: want %v", text, want)
			}
		})
	}
}

// FuzzEdits checks that every kind of edit leaves any document well-formed.
func FuzzEdits(f *testing.F) {
	f.Add("<r xmlns:p='u'>\r\n <p:a v='>'/><!-- c -->\n<b> <!-- c -->x</b ><c></c></r>")
	f.Fuzz(func(t *testing.T, text string) {
		d, err := Parse("file", []byte(text))
		if err != nil {
			return
		}
		if same, err := d.Bytes(); err != nil {
			return
		} else if string(same) != text {
			t.Fatalf("without edits it became %q", same)
		}
		for v := range d.Values() {
			changes := []func(*Document){func(c *Document) { c.Append(v.Element, Node{Name: "n"}) }}
			if v.String() != "" {
				changes = append(changes, func(c *Document) { c.Set(v, `'"<`) })
			}
			if v.Element != d.Root {
				changes = append(changes, func(c *Document) {
					c.InsertBefore(v.Element, Node{Name: "n"})
					c.InsertAfter(v.Element, Node{Name: "n"})
					c.Remove(v.Element)
				})
			}
			for _, change := range changes {
				got := edited(t, []byte(text), func(c *Document) { *c = *d.Clone(); change(c) })
				if _, err := Parse("file", got); err != nil {
					t.Fatalf("it became %q: %v", got, err)
				}
			}
		}
	})
}
