package engine

import (
	"reflect"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
)

func TestAnOutcomeComesBackAsUpToDate(t *testing.T) {
	for _, want := range []outcome{{}, {
		Packages:    []Package{{"/out/A.nupkg", "A", "1.0.0", 7, true, nil}, {"/out/\xFF.snupkg", "A", "1.0.0", 1 << 40, true, nil}},
		Diagnostics: []*diag.Diagnostic{diag.Warningf(diag.Position{File: "A.nuspec", Line: 2}, "NU5100", "a \x00 in it")},
		UsesAssets:  true,
	}} {
		if got, ok := decodeOutcome(want.encode()); !ok || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
