package assembly

import (
	"crypto/sha1"
	"encoding/hex"
	"slices"
)

// tokenOf returns the short form of a public key: the end of its hash, backwards.
func tokenOf(publicKey []byte) string {
	if len(publicKey) == 0 {
		return ""
	}
	sum := sha1.Sum(publicKey)
	slices.Reverse(sum[:])
	return hex.EncodeToString(sum[:8])
}
