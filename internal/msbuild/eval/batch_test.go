package eval

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

type plainItem struct{ itemType, name, m, n string }

// plainBatches is batching as MSBuild's documentation tells it, with no care for speed. It returns for each batch
// the values of the metadata, and then the names in each of the lists.
func plainBatches(all []plainItem, metadata, lists []string) (batches []string) {
	var split []string
	isUnqualified := func(reference string) bool { return !strings.Contains(reference, ".") }
	for _, reference := range metadata {
		if itemType, _, ok := strings.Cut(reference, "."); ok && !slices.Contains(split, itemType) {
			split = append(split, itemType)
		}
	}
	for _, itemType := range append(slices.Clone(lists), "Out") {
		if slices.ContainsFunc(metadata, isUnqualified) && !slices.Contains(split, itemType) {
			split = append(split, itemType)
		}
	}
	valuesOf := func(it plainItem) (values string) {
		for _, reference := range metadata {
			if own := strings.TrimPrefix(reference, it.itemType+"."); isUnqualified(own) {
				values += map[string]string{"Identity": it.name, "M": it.m, "N": it.n}[own]
			}
			values += "/"
		}
		return values
	}
	var keys []string
	for _, itemType := range split {
		for _, it := range all {
			if it.itemType == itemType && !slices.ContainsFunc(keys, func(key string) bool { return strings.EqualFold(key, valuesOf(it)) }) {
				keys = append(keys, valuesOf(it))
			}
		}
	}
	if keys == nil {
		keys = []string{strings.Repeat("/", len(metadata))}
	}
	for _, key := range keys {
		batch := key
		for _, itemType := range lists {
			for _, it := range all {
				if it.itemType == itemType && (!slices.Contains(split, itemType) || strings.EqualFold(key, valuesOf(it))) {
					batch += it.name
				}
			}
			batch += "|"
		}
		batches = append(batches, batch)
	}
	return batches
}

func TestBatchingEqualsThePlainRule(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1")
	}
	types, values := []string{"A", "B", "C"}, rapid.SampledFrom([]string{"", "x", "X", "y"})
	rapid.Check(t, func(r *rapid.T) {
		all := rapid.SliceOfN(rapid.Custom(func(r *rapid.T) plainItem {
			return plainItem{rapid.SampledFrom(types).Draw(r, "type"), rapid.SampledFrom([]string{"p", "P", "q", "r"}).Draw(r, "name"), values.Draw(r, "M"), values.Draw(r, "N")}
		}), 0, 10).Draw(r, "items")
		metadata := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"M", "N", "Identity", "A.M", "A.Identity", "B.M", "C.N"}), 1, 3, rapid.ID).Draw(r, "metadata")
		lists := rapid.SliceOfNDistinct(rapid.SampledFrom(types), 0, 3, rapid.ID).Draw(r, "lists")
		var declared, shown string
		for _, it := range all {
			declared += fmt.Sprintf(`<%s Include="%s" M="%s" N="%s"/>`, it.itemType, it.name, it.m, it.n)
		}
		for _, reference := range metadata {
			shown += "%(" + reference + ")/"
		}
		for _, itemType := range lists {
			shown += "@(" + itemType + ", '')|"
		}
		e := built(t, items(declared)+hook(items(`<Out Include="o" Shown="`+shown+`"/>`)))
		if got, want := outcome(e, "@(Out->'%(Shown)')"), strings.Join(plainBatches(all, metadata, lists), ";"); got != want {
			r.Fatalf("%s gives %q, want %q (%v)", shown, got, want, e.Err())
		}
	})
}
