package engine

import (
	"reflect"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestAnOutcomeComesBackAsUpToDate(t *testing.T) {
	made := outcome{
		Packages:    []Package{{Path: "/out/\xFF.nupkg", ID: "A", Version: "1.0.0", Size: 1 << 40, Entries: []Entry{{Path: "a.txt"}}}},
		Diagnostics: []*diag.Diagnostic{diag.Warningf(diag.Position{File: "A.nuspec", Line: 2}, "NU5100", "a \x00 in it")},
		UsesAssets:  true,
	}
	want := []Package{{Path: "/out/\xFF.nupkg", ID: "A", Version: "1.0.0", Size: 1 << 40, UpToDate: true}}
	got, ok := decodeOutcome(inputs.NewEntry("A.nuspec", nil, made.asUpToDate()))
	if !ok || !reflect.DeepEqual(got.Packages, want) || !reflect.DeepEqual(got.Diagnostics, made.Diagnostics) || !got.UsesAssets {
		t.Errorf("got %+v", got)
	}
}
