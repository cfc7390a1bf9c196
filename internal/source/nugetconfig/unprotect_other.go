//go:build !windows

package nugetconfig

import "errors"

func unprotect([]byte) (string, error) {
	return "", errors.New("only Windows can decrypt it")
}
