// Package license checks SPDX licence expressions as NuGet does: identifiers joined
// by AND, OR and WITH, in their exact letter case, with brackets.
//
// The list of identifiers is that of github.com/github/go-spdx, which may be newer
// than NuGet's. That module's parser is not used: it rejects unknown identifiers,
// which NuGet only warns about, and accepts deprecated ones, which NuGet rejects.
package license

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/github/go-spdx/v2/spdxexp/spdxlicenses"
)

const unlicensed = "UNLICENSED"

// Check returns the identifiers in expression that SPDX does not list, or an error if it is malformed.
func Check(expression string) (unknown []string, err error) {
	words := strings.Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(expression))
	if strings.Trim(expression, "() ") == unlicensed {
		return nil, nil
	}
	depth, wantOperand := 0, true
	for i := 0; i < len(words); i++ {
		switch word := words[i]; {
		case wantOperand && word == "(":
			depth++
		case wantOperand && !slices.Contains([]string{")", "AND", "OR", "WITH"}, word):
			listed, err := checkLicense(word)
			if err != nil {
				return nil, err
			}
			if !listed {
				unknown = append(unknown, strings.TrimSuffix(word, "+"))
			}
			if i+2 < len(words) && words[i+1] == "WITH" {
				if i += 2; !slices.Contains(spdxlicenses.GetExceptions(), words[i]) {
					return nil, fmt.Errorf("%s is not an SPDX licence exception", words[i])
				}
			}
			wantOperand = false
		case !wantOperand && word == ")" && depth > 0:
			depth--
		case !wantOperand && (word == "AND" || word == "OR"):
			wantOperand = true
		default:
			return nil, fmt.Errorf("%s is out of place; join licences with AND or OR, in capitals", word)
		}
	}
	if wantOperand || depth > 0 {
		return nil, errors.New("it ends too soon")
	}
	return unknown, nil
}

func checkLicense(word string) (listed bool, err error) {
	id := strings.TrimSuffix(word, "+")
	isInvalid := func(r rune) bool {
		return r != '.' && r != '-' && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z')
	}
	switch {
	case slices.Contains(spdxlicenses.GetDeprecated(), id):
		return false, fmt.Errorf("%s is deprecated; see https://spdx.org/licenses/ for its successor", word)
	case slices.Contains(spdxlicenses.GetLicenses(), id):
		return true, nil
	case slices.Contains(spdxlicenses.GetExceptions(), id):
		return false, fmt.Errorf("%s is an exception, which belongs after WITH", word)
	case id == unlicensed:
		return false, errors.New(unlicensed + " must stand alone")
	case id == "" || strings.ContainsFunc(id, isInvalid):
		return false, fmt.Errorf("%s has characters other than letters, digits, dots and dashes", word)
	}
	return false, nil
}
