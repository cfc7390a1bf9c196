package license

import (
	"fmt"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	for expression, want := range map[string]string{
		"MIT":        "[]",
		"UNLICENSED": "[]",
		"(MIT OR (Apache-2.0 WITH LLVM-exception)) AND MPL-2.0+": "[]",
		"mit OR Contoso-1.0+": "[mit Contoso-1.0]",
		"MIT OR":              "ends too soon",
		"(MIT":                "ends too soon",
		"MIT)":                ") is out of place",
		"MIT or ISC":          "or is out of place",
		"MIT WITH":            "WITH is out of place",
		"MIT WITH ISC":        "not an SPDX licence exception",
		"GPL-2.0":             "deprecated",
		"LLVM-exception":      "belongs after WITH",
		"MIT OR UNLICENSED":   "must stand alone",
		"MIT/X11":             "characters",
	} {
		unknown, err := Check(expression)
		got := fmt.Sprint(unknown)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", expression, got, want)
		}
	}
}
