package cli

import (
	"io"
	"strings"
	"testing"
)

// Nothing is run: the arguments are only split and respelled.
func FuzzArguments(f *testing.F) {
	f.Add("restore \"a b\" /p:A=\"1;2\" -NoCache --verbosity:q\r# comment")
	f.Add("#verbatim >\n>pack\n>-Properties\n>a=b\nc\n>--\n>-x")
	f.Fuzz(func(t *testing.T, text string) {
		args := responseArguments(text)
		if len(strings.Join(args, "")) > len(text) {
			t.Errorf("%q grew to %q", text, args)
		}
		_, _ = toPOSIX(args, commands(), newSession("", nil, io.Discard, io.Discard).commonFlags())
	})
}
