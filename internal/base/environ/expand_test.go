package environ

import "testing"

func TestExpand(t *testing.T) {
	env := Env{"A=1", "B=%A%"}
	for text, want := range map[string]string{
		"": "", "%A%": "1", "x%A%y%A%": "x1y1", "%B%": "%A%", "%C%": "%C%", "%C%A%": "%C1", "50%": "50%", "%%A%": "%1", "a%20b%20c": "a%20b%20c", "$A": "$A",
	} {
		if got := Expand(text, env.Get); got != want {
			t.Errorf("Expand(%q) = %q, want %q", text, got, want)
		}
	}
}
