package version

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// rows reads answers that were recorded from NuGet's own library.
func rows[T any](t *testing.T, name string) (all []T) {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		all = append(all, *new(T))
		if err := json.Unmarshal(line, &all[len(all)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestVersions(t *testing.T) {
	type row struct {
		Text, Normalized, Full       string
		Invalid, Prerelease, SemVer2 bool
		Rank                         int
	}
	all := rows[row](t, "versions.jsonl")
	for _, want := range all {
		v, err := Parse(want.Text)
		if got := (row{want.Text, v.String(), v.Full(), err != nil, v.IsPrerelease(), v.IsSemVer2(), want.Rank}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		for _, other := range all {
			if w, _ := Parse(other.Text); !want.Invalid && !other.Invalid && Compare(v, w) != cmp.Compare(want.Rank, other.Rank) {
				t.Errorf("Compare(%q, %q) = %d", want.Text, other.Text, Compare(v, w))
			}
		}
	}
}

func TestRanges(t *testing.T) {
	type row struct {
		Feed, Text, Normalized, Legacy, Short, Pretty, Satisfied, Best string
		Invalid, Floating                                              bool
	}
	all := rows[row](t, "ranges.jsonl")
	var feed []Version
	for text := range strings.FieldsSeq(all[0].Feed) {
		feed = append(feed, MustParse(text))
	}
	for _, want := range all[1:] {
		got := row{Text: want.Text, Invalid: true}
		if r, err := ParseRange(want.Text); err == nil {
			var satisfied []string
			for _, v := range feed {
				if r.Satisfies(v) {
					satisfied = append(satisfied, v.String())
				}
			}
			best, _ := r.Best(feed)
			got = row{"", want.Text, r.String(), r.Legacy(), r.Short(), r.Pretty(), strings.Join(satisfied, " "), best.String(), false, r.IsFloating()}
		}
		if got != want {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
}

func mustRange(t *testing.T, text string) *Range {
	r, err := ParseRange(text)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCovers(t *testing.T) {
	for pair, want := range map[string]bool{
		"2.0 1.0": true, "1.0 1.0": true, "1.0 2.0": false, "(,1.0] 9.0": true, "9.0 (,1.0]": false,
		"* 9.0": true, "9.0 *": false, "1.* 1.9": true, "1.9 1.*": false, "2.0 1.*": true,
		"1.0.0-beta* 1.0.0-beta.2": true, "1.0.0-alpha* 1.0.0-beta": false, "1.0.0-beta* 1.0.0": false,
		"1.0.0-beta.2 1.0.0-beta.*": false, "1.0.0-rc 1.0.0-beta.*": true, "1.0.0-beta.* 1.0.0-beta.*": true,
		"1.0.0-b* 1.0.0-beta*": true, "1.0.0-beta* 1.0.0-b*": false,
	} {
		near, far, _ := strings.Cut(pair, " ")
		if got := mustRange(t, near).Covers(mustRange(t, far)); got != want {
			t.Errorf("%s covers %s: got %v", near, far, got)
		}
	}
}

func TestWithoutStar(t *testing.T) {
	for text, want := range map[string]string{
		"1.*": "1.0.0", "1.0.0-*": "1.0.0", "1.0.0-beta.*": "1.0.0-beta", "1.0.0-beta-*": "1.0.0-beta", "1.*-*": "1.0.0-0", "[1.*,2)": "[1.0.0, 2.0.0)",
	} {
		if got := mustRange(t, text).WithoutStar().Short(); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"1.0", "[1.0-a.1+m, 2.0)", "1.*-beta.*", "(,1.2.3.4]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ParseRange(text)
		if err != nil || r.Min.IsZero() && r.Max.IsZero() {
			return
		}
		if again, err := ParseRange(r.String()); err != nil || !again.Equal(r) {
			t.Errorf("%q is spelled %q, which reads as %v, %v", text, r, again, err)
		}
	})
}
