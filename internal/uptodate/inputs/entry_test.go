package inputs

import (
	"slices"
	"testing"
)

func TestPathsComeBackByteForByte(t *testing.T) {
	for _, want := range []Paths{nil, {""}, {"/a/\xFF.csproj", "/b \"c\"/é.csproj"}} {
		var got struct{ Paths Paths }
		if entry := NewEntry("entry", nil, struct{ Paths Paths }{want}); !entry.Decode(&got) || !slices.Equal(got.Paths, want) {
			t.Errorf("got %q, want %q", got.Paths, want)
		}
	}
}
