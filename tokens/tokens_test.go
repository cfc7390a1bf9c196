package tokens_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/tokens"
)

func ExampleReplace() {
	result, err := tokens.Replace("<title>$name$ $Version$$edition$</title>", tokens.Options{
		Properties: map[string]string{"Name": "R&D tools"},
		Version:    "1.2.0",
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Text)
	for _, use := range result.Uses {
		fmt.Println(use.Name, use.Origin)
	}
	// Output:
	// <title>R&amp;D tools 1.2.0</title>
	// name property
	// Version version
	// edition unset
}

func replace(manifest, value string) (string, error) {
	result, err := tokens.Replace(manifest, tokens.Options{Properties: map[string]string{"v": value}})
	return result.Text, err
}

func TestReplace(t *testing.T) {
	for _, c := range []struct{ manifest, value, want string }{
		{"$5 or $ 6, $$v$$ $v$$V$ $(P) end$", "X", "$5 or $ 6, $v$ XX $(P) end$"},
		{"<a>$v$</a>", "$v$", "<a>$v$</a>"},
		{"<a>$v$</a>", "<b c='1'/>&amp;", "<a><b c='1'/>&amp;</a>"},
		{"<a>$v$</a>", "</a><a>", "<a>&lt;/a&gt;&lt;a&gt;</a>"},
		{"<a>$v$</a>", "<!--", "<a>&lt;!--</a>"},
		{`<a b="$v$"/>`, `" c="`, `<a b="&quot; c=&quot;"/>`},
		{`<a b='>$v$'/>`, `<i/>'`, `<a b='>&lt;i/&gt;&apos;'/>`},
		{`<a b="$v$"/>`, "x&amp;y", `<a b="x&amp;y"/>`},
		{`<a b="$v$"/>`, "?x=1&y=2", `<a b="?x=1&amp;y=2"/>`},
		{`<a $v$/>`, `b="1"`, `<a b="1"/>`},
		{"<!-- it's $v$ --><a>$v$</a>", "-->&", "<!-- it's $v$ --><a>--&gt;&amp;</a>"},
		{`<a $v$/>`, `/><b`, "inside a tag"},
		{"\n<a>$v$</a>", "\x1b", "U+001B"},
	} {
		got, err := replace(c.manifest, c.value)
		if err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %q: got %s, %v; want %s", c.manifest, c.value, got, err, c.want)
		}
	}
}

func TestNoValueLeavesItsPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Fields(`< > </t> <t> <i/> & &amp; " ' ] ]]> <![CDATA[ <!-- --> <? ?> $ x /> =`)
	for range 3000 {
		var value string
		for range random.IntN(6) {
			value += pieces[random.IntN(len(pieces))]
		}
		text, err := replace(`<r a="$v$" b='$v$'><t>$v$</t><c><![CDATA[]$v$>]]></c><!--$v$--></r>`, value)
		if err != nil {
			t.Fatal(err)
		}
		root, err := xmlfile.ParseText("", text)
		if err != nil || len(root.Attrs) != 2 || len(root.Children) != 2 || root.Child("c").Text() != "]"+value+">" {
			t.Fatalf("%q gives %s: %v", value, text, err)
		}
	}
}
