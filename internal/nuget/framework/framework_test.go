package framework

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func rows(t *testing.T, name string) [][]string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	var all [][]string
	for line := range strings.Lines(string(data)) {
		if !strings.HasPrefix(line, "#") {
			all = append(all, strings.Split(strings.TrimRight(line, "\r\n"), "|"))
		}
	}
	return all
}

func parseAll(names string) []Framework {
	var list []Framework
	for name := range strings.FieldsSeq(names) {
		list = append(list, Parse(name))
	}
	return list
}

func TestNames(t *testing.T) {
	for _, row := range rows(t, "names.txt") {
		f := Parse(row[0])
		if len(row) == 1 {
			if f != Unsupported {
				t.Errorf("Parse(%q) = %v, want Unsupported", row[0], f)
			}
			continue
		}
		platform := PlatformAsWritten(row[0])
		if platform != "" {
			platform += ",Version=" + f.PlatformVersion().String()
		}
		if f.ShortName() != row[1] || f.DotNetName() != row[2] || platform != row[3] {
			t.Errorf("Parse(%q) = %s|%s|%s, want %v", row[0], f.ShortName(), f.DotNetName(), platform, row[1:])
		}
		if again := FromComponents(row[2], row[3]); again != f {
			t.Errorf("FromComponents(%q, %q) = %v, want %v", row[2], row[3], again, f)
		}
		if again := Parse(f.ManifestName()); again != f && f.IsSpecific() {
			t.Errorf("Parse(%q) = %v, want %v", f.ManifestName(), again, f)
		}
	}
}

func TestCompatible(t *testing.T) {
	all := rows(t, "compatible.txt")
	for _, row := range all {
		for _, other := range all {
			want := slices.Contains(strings.Fields(row[1]), other[0])
			if got := Compatible(Parse(row[0]), Parse(other[0])); got != want {
				t.Errorf("Compatible(%s, %s) = %v", row[0], other[0], got)
			}
		}
	}
}

func TestNearest(t *testing.T) {
	for _, row := range rows(t, "nearest.txt") {
		want := slices.Index(strings.Fields(row[1]), row[2])
		if got := Nearest(Parse(row[0]), parseAll(row[1])); got != want {
			t.Errorf("Nearest(%s, %s) = %d, want %d", row[0], row[1], got, want)
		}
	}
}

func TestCompare(t *testing.T) {
	want := parseAll("any netcoreapp3.1 net8.0 net8.0-android net8.0-windows7.0 net10.0 net40 net40-client netstandard2.0 monoandroid foo")
	got := slices.Clone(want)
	slices.Reverse(got)
	slices.SortFunc(got, Compare)
	if !slices.Equal(got, want) {
		t.Errorf("sorted: %v", got)
	}
}

func BenchmarkNearest(b *testing.B) {
	project, offered := Parse("net8.0"), parseAll("net20 net35 net45 netstandard1.0 netstandard2.0 net6.0")
	for b.Loop() {
		Nearest(project, offered)
	}
}
