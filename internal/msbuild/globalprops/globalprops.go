// Package globalprops holds global properties as users give them: after -p: on a command line, or in Directory.Build.rsp.
package globalprops

import (
	"errors"
	"strings"
)

// Set holds NAME=value pairs. Names are in any letter case, and the last value wins.
type Set map[string]string

// Put gives a name its value.
func (p Set) Put(name, value string) {
	for known := range p {
		if strings.EqualFold(known, name) {
			delete(p, known)
		}
	}
	p[name] = value
}

// Get returns the value of a name, or "".
func (p Set) Get(name string) string {
	for known, value := range p {
		if strings.EqualFold(known, name) {
			return value
		}
	}
	return ""
}

// PutSwitch reads -p:A=1;B=2. Semicolons and commas outside quotes end a value if
// another NAME= follows, so -p:NoWarn=NU1603;NU1701 is one property. %XX is left for MSBuild's rules.
func (p Set) PutSwitch(text string) error {
	for text = strings.TrimLeft(text, ";,"); text != ""; {
		name, rest, ok := cutPropertyName(text)
		if !ok {
			return errors.New("write it as NAME=value")
		}
		end := propertyEnd(rest)
		p.Put(name, strings.ReplaceAll(strings.TrimRight(rest[:end], ";"), `"`, ""))
		text = strings.TrimLeft(rest[end:], ";,")
	}
	return nil
}

func cutPropertyName(text string) (name, rest string, ok bool) {
	if quoted, isQuoted := strings.CutPrefix(text, `"`); isQuoted {
		text = strings.Replace(quoted, "=", `="`, 1)
	}
	name, rest, ok = strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	return name, rest, ok && name != "" && !strings.ContainsAny(name, ";,\" /:?&")
}

func propertyEnd(value string) int {
	quoted := false
	for i, c := range value {
		if c == '"' {
			quoted = !quoted
		} else if !quoted && (c == ';' || c == ',') {
			if _, _, another := cutPropertyName(value[i+1:]); another {
				return i
			}
		}
	}
	return len(value)
}

// IsTrue reports whether a name has the value true.
func (p Set) IsTrue(name string) bool { return strings.EqualFold(p.Get(name), "true") }

// The properties that nugettask.targets and nugettask have agreed on.
const (
	// InMSBuild is true when nugettask.targets has started the run.
	InMSBuild = "_NuGetTaskInMSBuild"
	// UseTargets is false in each evaluation of ours, by us or by MSBuild, so that nugettask.targets is not imported.
	UseTargets = "UseNuGetTask"
)
