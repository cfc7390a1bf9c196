package propfunc

import (
	"runtime"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/file/textfile"
)

func isPlatform(name string) bool {
	if name = strings.ToLower(name); name == "osx" || name == "macos" {
		name = "darwin"
	}
	return name == runtime.GOOS
}

func (c *call) osPlatform() Value {
	switch {
	case c.is("create", 1):
		return c.args[0]
	case c.among("linux windows osx freebsd"):
		return strings.ToUpper(strings.TrimPrefix(c.name, "get_"))
	}
	return c.unsupported()
}

func (c *call) platform() Value {
	switch {
	case c.is("isosplatform", 1):
		return isPlatform(c.args[0])
	case c.among("iswindows islinux ismacos isfreebsd isandroid isios istvos iswatchos ismaccatalyst isbrowser iswasi"):
		return isPlatform(c.name[len("is"):])
	case c.reads("osarchitecture"), c.reads("processarchitecture"):
		if name := map[string]string{"amd64": "X64", "arm64": "Arm64", "386": "X86", "arm": "Arm"}[runtime.GOARCH]; name != "" {
			return name
		}
	}
	return c.unsupported()
}

func (c *call) environment() Value {
	switch {
	case c.is("getenvironmentvariable", 1):
		return c.host.Getenv(c.args[0])
	case c.reads("is64bitprocess"), c.reads("is64bitoperatingsystem"):
		return strings.HasSuffix(runtime.GOARCH, "64")
	case c.reads("newline"):
		return textfile.NewLine()
	case c.is("getfolderpath", 1) && enumValue(c.args[0]) == "userprofile" && runtime.GOOS == "windows":
		return c.host.Getenv("USERPROFILE")
	case c.is("getfolderpath", 1) && enumValue(c.args[0]) == "userprofile":
		return c.host.Getenv("HOME")
	}
	return c.unsupported()
}

// date is a DateTime.
type date struct{ at time.Time }

func (c *call) date() Value {
	for _, layout := range [...]string{time.DateOnly, time.DateTime, "2006-01-02T15:04:05"} {
		if at, err := time.Parse(layout, c.args[0]); err == nil {
			return date{at}
		}
	}
	return c.unsupported()
}

// instant is a DateTimeOffset.
type instant struct{ at time.Time }

// dateTimeOffset knows no text without an offset, which would depend on the time zone.
func (c *call) dateTimeOffset() Value {
	if c.is("fromunixtimeseconds", 1) {
		const endOfYear9999 = 253402300799
		if seconds := c.integer(0); seconds >= 0 && seconds <= endOfYear9999 {
			return instant{time.Unix(seconds, 0).UTC()}
		}
	} else if c.is("parse", 1) {
		if at, err := time.Parse(time.RFC3339, c.args[0]); err == nil {
			return instant{at}
		}
	}
	return c.unsupported()
}

func (i instant) String() string { return i.at.Format("01/02/2006 15:04:05 -07:00") }

func (i instant) member(c *call) Value {
	if c.reads("utcdatetime") {
		return date{i.at.UTC()}
	}
	return date(i).member(c)
}

func (d date) String() string { return d.at.Format("01/02/2006 15:04:05") }

func (d date) member(c *call) Value {
	switch {
	case c.reads("year"):
		return d.at.Year()
	case c.reads("month"):
		return int(d.at.Month())
	case c.reads("day"):
		return d.at.Day()
	case c.is("tostring", 1):
		return d.format(c, c.args[0])
	}
	return c.unsupported()
}

func (d date) format(c *call, pattern string) Value {
	layouts := map[string]string{"yyyy": "2006", "yy": "06", "MM": "01", "dd": "02", "HH": "15", "mm": "04", "ss": "05"}
	var out strings.Builder
	for pattern != "" {
		rest := strings.TrimLeft(pattern, pattern[:1])
		switch run := pattern[:len(pattern)-len(rest)]; {
		case layouts[run] != "":
			out.WriteString(d.at.Format(layouts[run]))
		case strings.ContainsAny(run[:1], "-._ :T"):
			out.WriteString(run)
		default:
			return c.unsupported()
		}
		pattern = rest
	}
	return out.String()
}
