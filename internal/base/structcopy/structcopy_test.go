package structcopy

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCopiesCommonFieldsAtAnyDepth(t *testing.T) {
	type kind string
	type part struct {
		Kind   kind
		Secret int
	}
	type inner struct {
		Parts, None []part
		Names       map[string]string
	}
	type publicPart struct{ Kind string }
	type public struct {
		Parts, None []publicPart
		Names       map[string]string
		Own         bool
	}
	got := To[public](inner{Parts: []part{{"a", 1}, {"b", 2}}, Names: map[string]string{"k": "v"}})
	if diff := cmp.Diff(public{Parts: []publicPart{{"a"}, {"b"}}, Names: map[string]string{"k": "v"}}, got); diff != "" {
		t.Error(diff)
	}
}
