package assembly

import "testing"

func TestTokenOfTheStandardKey(t *testing.T) {
	if got := tokenOf([]byte{8: 4, 15: 0}); got != "b77a5c561934e089" {
		t.Errorf("got %s, want the token of mscorlib", got)
	}
}
