package xmlfile

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

func outline(e *Element) string {
	text := fmt.Sprintf("%s%s@%d:%d", e.Space, e.Name, e.Position.Line, e.Position.Column)
	for _, attr := range e.Attrs {
		text += fmt.Sprintf(" %s=%q", attr.Name, attr.Value)
	}
	for _, child := range e.Children {
		text += " (" + outline(child) + ")"
	}
	return text + fmt.Sprintf(" %q", e.Text())
}

func TestTree(t *testing.T) {
	for text, want := range map[string]string{
		"<a/>": `a@1:1 ""`,
		"<?xml version='1.0'?><!-- c -->\r\n<a x = 'é&quot;\r\n&#10;'>1\r\n<é/>2</a >": `a@2:1 x="é\" \n" (é@4:1 "") "1\n2"`,
		"<a>x<!-- c -->y<![CDATA[<&>]]>&lt;&#x41;</a>":                                 `a@1:1 "xy<&><A"`,
		`<a xmlns="u:" xmlns:p="v:"><p:b/><c xmlns=""/><d/></a>`:                       `u:a@1:1 (v:b@1:28 "") (c@1:34 "") (u:d@1:47 "") ""`,
		`<!DOCTYPE a [<!ENTITY e "<>">]><a/>`:                                          `a@1:32 ""`,
	} {
		if root, err := ParseText("f", text); err != nil || outline(root) != want {
			t.Errorf("%q: got %v, %v; want %s", text, root, err, want)
		}
	}
}

func TestErrorsHaveAPlaceAndACause(t *testing.T) {
	for text, want := range map[string]string{
		"":                  "f(1,1): error : invalid XML: there is no root element.",
		"<a>\n<b></a>":      "f(2,4): error : invalid XML: this end tag does not match <b> of line 2.",
		"<a>":               "<a> of line 1 is not closed",
		"<a/><b/>":          "outside the root",
		"<a x='1' x='2'/>":  "given twice",
		"<a x='<'/>":        "should be &lt;",
		"<a>R&D</a>":        "f(1,5): error : invalid XML: & starts no known reference",
		"<a>&#0;</a>":       "no known reference",
		"<p:a/>":            `prefix "p" is not declared`,
		"<a>\ncaf\xe9</a>":  "f(2,4): error : byte 0xE9 is not UTF-8",
		"<a>\n<<<<<<< HEAD": "f(2,1): error : the file has an unresolved merge conflict",
		`<!DOCTYPE a [<!ENTITY e SYSTEM "secret">]><a>&e;</a>`: "no known reference",
		`<?xml version="1.0" encoding="klingon"?><a/>`:         `the encoding "klingon" is not known`,
		strings.Repeat("<a>", MaxDepth+1):                      "nested deeper",
	} {
		if _, err := Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared, word string
		as             encoding.Encoding
	}{
		{"utf-8", "Größe", unicode.UTF8BOM},
		{"utf-16", "Größe", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"utf-8", "Größe", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"utf-16", "Größe", unicode.UTF8},
		{"Windows-1252", "5 €", charmap.Windows1252},
		{"shift_jis", "日本", japanese.ShiftJIS},
	} {
		data, _ := c.as.NewEncoder().Bytes([]byte(`<?xml version="1.0" encoding="` + c.declared + `"?><a>` + c.word + "</a>"))
		if root, err := Parse("f", data); err != nil || root.Text() != c.word {
			t.Errorf("%v declared as %s: got %q, %v", c.as, c.declared, root.Text(), err)
		}
	}
}

func FuzzEscapedTextComesBack(f *testing.F) {
	f.Add("a<b>&\"'\r\n\t]]>")
	f.Add("<a x='1'><!-- c --><b/>&amp;</a>")
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = Parse("f", []byte(text))
		text = strings.Map(func(r rune) rune { return map[bool]rune{true: r, false: -1}[IsChar(r)] }, text)
		root, err := ParseText("f", `<a x="`+EscapeAttr(text)+`">`+EscapeText(text)+"</a>")
		if err != nil || root.Attr("x") != text || root.Text() != text {
			t.Errorf("%q came back as %q and %q, %v", text, root.Attr("x"), root.Text(), err)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	data := []byte("<Project>\n" + strings.Repeat("  <ItemGroup Condition=\"'$(A)' == ''\">\n    <PackageVersion Include=\"Some.Package\" Version=\"1.2.3\" />\n  </ItemGroup>\n", 100) + "</Project>")
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			if _, err := Parse("f", data); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("encoding/xml", func(b *testing.B) {
		for b.Loop() {
			decoder := xml.NewDecoder(bytes.NewReader(data))
			for _, err := decoder.Token(); err == nil; _, err = decoder.Token() {
				continue
			}
		}
	})
}
