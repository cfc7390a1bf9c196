package environ

import "strings"

// Expand replaces each %NAME% for which get has a value, as .NET does. The closing sign of one that is not may open the next.
func Expand(text string, get func(name string) string) string {
	var out strings.Builder
	for {
		before, rest, _ := strings.Cut(text, "%")
		name, after, closed := strings.Cut(rest, "%")
		if !closed {
			return out.String() + text
		}
		out.WriteString(before)
		if value := get(name); name != "" && value != "" {
			out.WriteString(value)
			text = after
		} else {
			out.WriteString("%" + name)
			text = rest[len(name):]
		}
	}
}
