package nerdbank

import (
	"fmt"
	"strconv"
	"strings"
)

const heightMacro = "{height}"

// numbers is a System.Version: major, minor, build and revision, of which the last two are -1 if absent.
type numbers [4]int

func parseNumbers(text string) (numbers, bool) {
	n, parts := numbers{-1, -1, -1, -1}, strings.Split(text, ".")
	if len(parts) < 2 || len(parts) > len(n) {
		return n, false
	}
	for i, part := range parts {
		value, err := strconv.ParseUint(part, 10, 31)
		if err != nil {
			return n, false
		}
		n[i] = int(value)
	}
	return n, true
}

func (n numbers) String() string { return n.upTo(len(n)) }

// upTo writes those of the first count numbers that are present.
func (n numbers) upTo(count int) string {
	for count > 2 && n[count-1] < 0 {
		count--
	}
	return n.padded(count)
}

// padded writes count numbers, with 0 for those that are absent.
func (n numbers) padded(count int) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = strconv.Itoa(max(n[i], 0))
	}
	return strings.Join(parts, ".")
}

// cut sets the numbers beyond a precision to 0.
func (n numbers) cut(last position) numbers {
	clear(n[last+1:])
	return n
}

// position names a part of a version. The first four index numbers.
type position int

const (
	major position = iota
	minor
	build
	revision
	prerelease
	nowhere
)

func (p *position) UnmarshalText(text []byte) error {
	for i, name := range []string{"major", "minor", "build", "revision"} {
		if strings.EqualFold(name, string(text)) {
			*p = position(i)
			return nil
		}
	}
	return fmt.Errorf("%q is not major, minor, build or revision", text)
}

// semVer is a version as version.json has it. The zero value stands for none.
type semVer struct {
	isSet           bool
	numbers         numbers
	label, metadata string // with their - and +
}

func (v *semVer) UnmarshalText(data []byte) error {
	rest, metadata := cutBefore(strings.TrimPrefix(strings.TrimPrefix(string(data), "v"), "V"), "+")
	digits, label := cutBefore(rest, "-")
	n, ok := parseNumbers(digits)
	if !ok || n.String() != digits || !areIdentifiers(label) || !areIdentifiers(metadata) {
		return fmt.Errorf("%q is not a valid version", data)
	}
	*v = semVer{true, n, label, metadata}
	return nil
}

func cutBefore(text, separator string) (before, rest string) {
	before, _, _ = strings.Cut(text, separator)
	return before, text[len(before):]
}

func areIdentifiers(withSign string) bool {
	if withSign == "" {
		return true
	}
	for identifier := range strings.SplitSeq(strings.ToLower(withSign[1:]), ".") {
		if identifier == "" || identifier != heightMacro && strings.Trim(identifier, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
			return false
		}
	}
	return true
}

// heightPosition says where the height goes: in the label if that asks for it, or else in the first absent number.
func (v semVer) heightPosition() position {
	switch {
	case !v.isSet:
		return nowhere
	case strings.Contains(v.label, heightMacro):
		return prerelease
	case v.numbers[build] < 0:
		return build
	case v.numbers[revision] < 0:
		return revision
	}
	return nowhere
}

// continues reports whether v goes on counting the height of an earlier version.
func (v semVer) continues(earlier semVer) bool {
	at := v.heightPosition()
	if at >= prerelease {
		return v == earlier
	}
	return v.numbers.cut(at) == earlier.numbers.cut(at)
}

// semVer1Label has dashes for dots, and pads numbers so that they sort as text.
func semVer1Label(label string, width int) string {
	if label == "" {
		return ""
	}
	identifiers := strings.Split(label[1:], ".")
	for i, identifier := range identifiers {
		if n, err := strconv.ParseUint(identifier, 10, 31); err == nil {
			identifiers[i] = fmt.Sprintf("%0*d", width, n)
		}
	}
	return "-" + strings.Join(identifiers, "-")
}
