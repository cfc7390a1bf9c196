package propfunc

import (
	"cmp"
	"encoding/base64"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// intrinsic holds the members of [MSBuild].
func (c *call) intrinsic() Value {
	for _, group := range [...]func() (Value, bool){c.pathIntrinsic, c.frameworkIntrinsic, c.versionIntrinsic, c.arithmetic} {
		if v, ok := group(); ok {
			return v
		}
	}
	switch {
	case c.is("valueordefault", 2):
		return cmp.Or(c.args[0], c.args[1])
	case c.is("escape", 1):
		return verbatim(Escape(c.args[0]))
	case c.is("unescape", 1):
		return verbatim(Unescape(c.args[0]))
	case c.is("isosplatform", 1):
		return isPlatform(c.args[0])
	case c.is("isosunixlike", 0):
		return runtime.GOOS != "windows"
	case c.is("isosbsdlike", 0):
		return strings.HasSuffix(runtime.GOOS, "bsd")
	case c.is("isrunningfromvisualstudio", 0):
		return false
	case c.is("arefeaturesenabled", 1) && c.host.Getenv("MSBUILDDISABLEFEATURESFROMVERSION") == "":
		return true
	case c.is("converttobase64", 1):
		return base64.StdEncoding.EncodeToString([]byte(c.args[0]))
	case c.is("convertfrombase64", 1):
		data, err := base64.StdEncoding.DecodeString(c.args[0])
		if err != nil {
			return c.fail("the text is not Base64")
		}
		return verbatim(data)
	case c.is("substringbyasciichars", 3):
		return c.asciiSubstring()
	case runtime.GOOS != "windows" && (c.is("getregistryvalue", 2) || c.is("getvsinstallroot", 0)):
		return ""
	case runtime.GOOS != "windows" && c.among("getregistryvalue getregistryvaluefromview") && len(c.args) >= 3:
		return c.args[2] // the default
	case c.among("arefeaturesenabled checkfeatureavailability doestaskhostexist getregistryvalue getregistryvaluefromview " +
		"stablestringhash getcurrenttoolsdirectory gettoolsdirectory32 gettoolsdirectory64 getmsbuildsdkspath " +
		"getvsinstallroot getprogramfiles32 getmsbuildextensionspath registerbuildcheck"):
		return c.unsupported()
	}
	return c.refuse("MSB4186", "[MSBuild] has no function %s with %d arguments", c.written, len(c.args))
}

func (c *call) asciiSubstring() string {
	text := toUnits(c.args[0])
	start := min(c.within(1, maxPadding), len(text))
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || strings.ContainsRune(`"<>|:*?\/`, r) {
			return '_'
		}
		return r
	}, text[start:min(start+c.within(2, maxPadding), len(text))].String())
}

func (c *call) frameworkIntrinsic() (v Value, ok bool) {
	switch {
	case c.is("gettargetframeworkidentifier", 1):
		return framework.Parse(c.args[0]).Identifier(), true
	case c.is("gettargetplatformidentifier", 1):
		return framework.PlatformAsWritten(c.args[0]), true
	case c.is("gettargetframeworkversion", 1, 2):
		return c.spell(framework.Parse(c.args[0]).Version()), true
	case c.is("gettargetplatformversion", 1, 2):
		return c.spell(framework.Parse(c.args[0]).PlatformVersion()), true
	case c.is("istargetframeworkcompatible", 2):
		return framework.Compatible(framework.Parse(c.args[0]), framework.Parse(c.args[1])), true
	case c.is("filtertargetframeworks", 2):
		return filterFrameworks(c.args[0], c.args[1]), true
	}
	return nil, false
}

// spell gives as many numbers as the second argument asks for, and more if they are not zero.
func (c *call) spell(v framework.Version) string {
	least := 2
	if len(c.args) == 2 {
		least = c.within(1, 4)
	}
	numbers := dotnetVersion{v.Major, v.Minor, v.Build, v.Revision}
	for len(numbers) > max(least, 1) && numbers[len(numbers)-1] == 0 {
		numbers = numbers[:len(numbers)-1]
	}
	return numbers.String()
}

func filterFrameworks(names, filter string) string {
	isSeparator := func(r rune) bool { return r == ';' }
	kept := slices.DeleteFunc(strings.FieldsFunc(names, isSeparator), func(name string) bool {
		have := framework.Parse(name)
		return !slices.ContainsFunc(strings.FieldsFunc(filter, isSeparator), func(wanted string) bool {
			want := framework.Parse(wanted)
			return have.Identifier() == want.Identifier() && (want.Version().IsZero() || have.Version() == want.Version())
		})
	})
	return strings.Join(kept, ";")
}
