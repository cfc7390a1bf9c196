package cli

import (
	"encoding/json"
	"io"
)

// resultWriter returns standard output. For JSON it moves the log to standard error, so that the two do not mix.
func (s *session) resultWriter(asJSON bool) io.Writer {
	out := s.stdout
	if asJSON {
		s.stdout, s.terminals.Stdout = s.stderr, s.terminals.Stderr
	}
	return out
}

func printJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
