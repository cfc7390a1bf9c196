package classic

import (
	"strings"
	"testing"
)

func TestSubtract(t *testing.T) {
	for _, c := range []struct{ file, merged, want string }{
		{`<c><a k="1" /><a k="2" /></c>`, `<c><a k="2" /></c>`, `<c> <a k="1" /> </c>`},
		{`<c><s><a k="1" /></s></c>`, `<c><s><a k="1" /></s></c>`, `<c />`},
		{`<c><a k="1" own="x" /></c>`, `<c><a k="1" /></c>`, `<c> <a own="x" /> </c>`},
		{`<c><b xmlns="urn:b"><t>a &amp; b</t></b></c>`, `<c />`, `<c> <b xmlns="urn:b"> <t>a &amp; b</t> </b> </c>`},
		{`<c xmlns:x="urn:x" x:k="1" />`, `<c />`, "the attribute x:k"},
	} {
		data, err := Subtract("web.config", []byte(c.file), [][]byte{[]byte(c.merged)})
		got := strings.Join(strings.Fields(string(data)), " ")
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s less %s: got %s", c.file, c.merged, got)
		}
	}
}
