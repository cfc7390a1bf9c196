// Package propfunc implements MSBuild's property functions: the members of .NET types that
// $([Type]::Member(...)) and $(Property.Member(...)) may call. The caller parses the expression,
// and passes arguments expanded and unescaped. Names match in any letter case.
//
// A member that MSBuild has and we do not, or whose result is not repeatable, gives ErrUnsupported.
// Comparisons that .NET makes by culture are made by code point.
package propfunc

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Value is a string, bool, int64, float64, []string, nil, or an object of this package.
type Value any

// Host is the world as a function sees it. Paths are absolute.
type Host interface {
	Getenv(name string) string
	FileExists(path string) bool
	DirExists(path string) bool
	ReadFile(path string) ([]byte, error)
	ProjectDir() string
	ThisFileDir() string
}

// ErrUnsupported marks valid MSBuild whose value we cannot give.
var ErrUnsupported = errors.New("this property function is not implemented")

type codedError struct {
	code string
	error
}

// Code returns MSBuild's code for an error other than ErrUnsupported.
func Code(err error) string {
	if coded, ok := errors.AsType[codedError](err); ok {
		return coded.code
	}
	return "MSB4184"
}

// object is a value of a .NET type other than the basic ones.
type object interface {
	fmt.Stringer
	member(c *call) Value
}

// verbatim is text that goes into a property without being escaped.
type verbatim string

// Static calls a static member. isCall says whether it was written with brackets, and endsInNull that its last argument is null, not merely empty.
func Static(h Host, typeName, member string, args []string, isCall, endsInNull bool) (Value, error) {
	c := &call{host: h, name: strings.ToLower(member), written: member, args: args, isCall: isCall, endsInNull: endsInNull}
	if !c.fits(Size(args)) {
		return nil, c.err
	}
	return c.result(c.static(typeName))
}

func (c *call) static(typeName string) Value {
	switch name := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(typeName)), "system."); name {
	case "msbuild":
		return c.intrinsic()
	case "string":
		return c.stringStatic()
	case "io.path":
		return c.withSystemSlashes().path()
	case "io.file":
		return c.withSystemSlashes().file()
	case "io.directory":
		return c.withSystemSlashes().directory()
	case "text.regularexpressions.regex":
		return c.regex()
	case "version":
		return c.versionStatic()
	case "environment":
		return c.environment()
	case "runtime.interopservices.runtimeinformation", "operatingsystem":
		return c.platform()
	case "runtime.interopservices.osplatform":
		return c.osPlatform()
	case "stringcomparison", "text.regularexpressions.regexoptions", "runtime.interopservices.architecture":
		return c.written
	case "int16", "int32", "int64", "uint16", "uint32", "uint64", "byte", "sbyte":
		return c.parser(func() Value { return c.integerOfType(name) })
	case "double", "single", "decimal":
		return c.parser(func() Value { return c.float(0) })
	case "boolean":
		return c.parser(func() Value { return c.boolean(0) })
	case "convert":
		return c.convert()
	case "math":
		return c.math()
	case "char":
		return c.char()
	case "datetime":
		return c.parser(c.date)
	case "datetimeoffset":
		return c.dateTimeOffset()
	case "timespan", "guid", "enum", "uri", "uribuilder", "stringcomparer", "globalization.cultureinfo",
		"microsoft.build.utilities.toollocationhelper":
		return c.unsupported()
	}
	return c.refuse("MSB4212", "the type %q is not available in a property function", typeName)
}

// Member calls a member of a value.
func Member(receiver Value, member string, args []string, isCall bool) (Value, error) {
	c := &call{name: strings.ToLower(member), written: member, args: args, isCall: isCall}
	if !c.fits(max(Size(args), Size(receiver))) {
		return nil, c.err
	}
	return c.result(c.on(receiver))
}

func (c *call) on(receiver Value) Value {
	switch v := receiver.(type) {
	case string:
		return c.stringMember(v)
	case verbatim:
		return c.stringMember(Unescape(string(v)))
	case []string:
		return c.listMember(v)
	case nil:
		return c.fail("it is called on null")
	}
	switch {
	case c.is("tostring", 0):
		return plain(receiver)
	case c.is("equals", 1):
		return strings.EqualFold(plain(receiver), c.args[0])
	}
	switch v := receiver.(type) {
	case object:
		return v.member(c)
	case int64:
		return c.integerMember(v)
	}
	return c.unsupported()
}

// Index is receiver[index].
func Index(receiver Value, index string) (Value, error) {
	return Member(receiver, "get_Item", []string{index}, true)
}

// Text spells a result as property text, escaped as MSBuild escapes it.
func Text(v Value) string {
	switch v := v.(type) {
	case verbatim:
		return string(v)
	case []string:
		escaped := make([]string, len(v))
		for i, item := range v {
			escaped[i] = Escape(item)
		}
		return strings.TrimLeft(strings.Join(escaped, ";"), ";") // MSBuild writes no separator before the first text.
	}
	return Escape(plain(v))
}

func plain(v Value) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return v
	case bool:
		if v {
			return "True"
		}
		return "False"
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return fmt.Sprint(v)
}

const specialCharacters = "%*?@$();'"

// Escape writes the characters that mean something to MSBuild as %XX.
func Escape(text string) string {
	if !strings.ContainsAny(text, specialCharacters) {
		return text
	}
	var out []byte
	for _, c := range []byte(text) {
		if strings.IndexByte(specialCharacters, c) >= 0 {
			out = fmt.Appendf(out, "%%%02x", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

// Unescape turns each %XX into its character.
func Unescape(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	var out strings.Builder
	for i := 0; i < len(text); i++ {
		if text[i] == '%' && i+2 < len(text) {
			if code, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				out.WriteRune(rune(code))
				i += 2
				continue
			}
		}
		out.WriteByte(text[i])
	}
	return out.String()
}
