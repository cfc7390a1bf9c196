package cli

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// verbatimHeader starts a response file that needs no quoting, which MSBuild cannot do reliably.
// A mark follows it. Each argument starts a line with that mark, and runs to the next such line.
const verbatimHeader = "#verbatim "

// expandResponseFiles replaces each @FILE by the arguments in it. If there is no such file, the argument stays.
func (s *session) expandResponseFiles(args []string) ([]string, error) {
	expanded := make([]string, 0, len(args))
	for _, arg := range args {
		name, isFile := strings.CutPrefix(arg, "@")
		if !isFile || name == "" {
			expanded = append(expanded, arg)
			continue
		}
		path := s.abs(name)
		data, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			expanded = append(expanded, arg)
			continue
		} else if err != nil {
			return nil, diag.Errorf(diag.In(path), "MSB1022", "cannot read the response file: %w.", err)
		}
		text, err := textfile.Decode(path, data)
		if err != nil {
			return nil, err
		}
		expanded = append(expanded, responseArguments(text)...)
	}
	return expanded, nil
}

func responseArguments(text string) (args []string) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	if header, isVerbatim := strings.CutPrefix(text, verbatimHeader); isVerbatim {
		mark, body, _ := strings.Cut(header, "\n")
		return strings.Split("\n"+strings.TrimSuffix(body, "\n"), "\n"+mark)[1:]
	}
	for line := range textfile.Lines(text) {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		for _, word := range globalprops.Words(line) {
			// In a property switch, quotes also protect semicolons, and it drops them itself.
			if name, _, _ := cutValue(strings.TrimLeft(word, "-/")); !strings.EqualFold(name, "p") && !strings.EqualFold(name, "property") {
				word = strings.ReplaceAll(word, `"`, "")
			}
			args = append(args, word)
		}
	}
	return args
}

// setLiteralProperty takes one NAME=VALUE, in which only the semicolons of a list have a meaning.
func (s *session) setLiteralProperty(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return errors.New("write it as NAME=value")
	}
	s.properties.Put(name, escapeItems(value))
	s.literalProperties.Put(name, value)
	return nil
}

func escapeItems(list string) string {
	items := strings.Split(list, ";")
	for i, item := range items {
		items[i] = propfunc.Escape(item)
	}
	return strings.Join(items, ";")
}

// tokenValues returns the properties for a manifest, whose tokens know nothing of MSBuild's escapes.
func (s *session) tokenValues() globalprops.Set {
	values := globalprops.Set(maps.Clone(s.globalProperties()))
	for name, literal := range s.literalProperties {
		if values.Get(name) == escapeItems(literal) { // Otherwise a later flag has replaced it.
			values.Put(name, literal)
		}
	}
	return values
}

func (s *session) setFromCommandLine(line string) error {
	s.properties.PutCommandLine(line)
	return nil
}
