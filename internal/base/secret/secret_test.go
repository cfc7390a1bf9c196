package secret

import "testing"

func TestHideInURLs(t *testing.T) {
	for text, want := range map[string]string{
		"see https://me:pw@host/a and http://token@other.": "see https://***@host/a and http://***@other.",
		"https://me:p@ss@host/a?sig=1&b=2, then":           "https://***@host/a?***, then",
		"https://me:p/w@host/a":                            "https://***@host/a",
		"/src/htps:/me:pw@host/a":                          "/src/htps:/***@host/a",
		"https://a:b@one/;https://c:d@two/":                "https://***@one/;https://***@two/",
		"https://host:443/org/feed@Release/index.json":     "",
		"http://[::1]:80/feed@Local":                       "",
		"C:/me@work/a.csproj":                              "",
		"Did you mean https://host/a? :/":                  "",
	} {
		if want == "" {
			want = text
		}
		if got := HideInURLs(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestValuesGoByTheirNames(t *testing.T) {
	values := In(map[string]string{"FeedPassword": `one"one`, "GITHUB_PAT": "two-two", "UseToken": "true", "Compat": "three-three"}, func(s string) string { return s })
	if got := values.Hide(`one"one one\"one two-two true three-three`); got != "*** *** *** true three-three" {
		t.Errorf("got %q", got)
	}
}
