package cli

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

const flagSpellingsHelp = `The flags of nuget.exe (-OutputDirectory out, in any letter case, or a unique
prefix) and of dotnet (-p:A=B, /p:A=B, -v:q, -warnaserror) work too.`

// toPOSIX takes flags as POSIX, nuget.exe or dotnet spells them.
// It rewrites each as --name=value, and the command's name in lower case.
// Arguments of cobra's own commands, such as help, stay as they are.
func toPOSIX(args []string, all []*command, flags []flag) ([]string, error) {
	posix := make([]string, 0, len(args)+1)
	var chosen *command
	for i := 0; i < len(args); i++ {
		arg := args[i]
		switch {
		case arg == "--", chosen == nil && arg == "--version":
			return append(posix, args[i:]...), nil
		case isHelp(arg):
			return append(posix, "--help"), nil
		case isFlag(arg, flags):
			rewritten, used, err := rewriteFlag(arg, args[i+1:], flags)
			if err != nil {
				return posix, err
			}
			posix = append(posix, rewritten)
			i += used
		case chosen == nil:
			known := slices.IndexFunc(all, func(c *command) bool { return strings.EqualFold(c.name, arg) })
			if known < 0 && (arg == "help" || arg == "completion" || strings.HasPrefix(arg, cobra.ShellCompRequestCmd)) {
				return append(posix, args[i:]...), nil
			} else if known < 0 {
				return posix, unknownCommand(arg, all)
			}
			chosen = all[known]
			flags = slices.Concat(chosen.flags, flags)
			posix = append(posix, chosen.name)
		default:
			posix = append(posix, arg)
		}
	}
	return posix, nil
}

func isHelp(arg string) bool {
	return slices.Contains([]string{"-h", "-?", "/?", "-help", "--help"}, strings.ToLower(arg))
}

// isFlag tells /p:A=B from an absolute path.
func isFlag(arg string, flags []flag) bool {
	if len(arg) < 2 || arg[0] != '/' {
		return len(arg) > 1 && arg[0] == '-'
	}
	name, _, hasValue := cutValue(arg[1:])
	if runtime.GOOS == "windows" {
		return !strings.ContainsAny(name, `/\.`)
	}
	if findSwitch(name) != nil {
		_, err := os.Lstat(arg) // A container may well have a folder /check.
		return err != nil
	}
	return strings.EqualFold(name, "nologo") || hasValue && exactFlag(strings.ToLower(name), flags) != nil
}

func cutValue(text string) (name, value string, ok bool) {
	if i := strings.IndexAny(text, ":="); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, "", false
}

// rewriteFlag also returns how many of the following arguments it used.
func rewriteFlag(arg string, following []string, flags []flag) (string, int, error) {
	text, isLong := strings.CutPrefix(arg, "--")
	if !isLong {
		text = arg[1:]
	}
	name, value, hasValue := cutValue(text)
	typed := arg[:len(arg)-len(text)] + name // Without the value, which may be a secret.
	name, negated := strings.CutSuffix(name, "-")
	if hasValue && len(name) == 1 {
		name = strings.ToLower(name) // MSBuild's /P:A=B
	}
	f, err := findFlag(typed, name, isLong, flags)
	// -t is short for nuget.exe's -Tool, and -t:Pack is MSBuild's.
	if _, notBool := strconv.ParseBool(value); err != nil || hasValue && notBool != nil && !f.takesValue() {
		if m := findSwitch(name); m != nil {
			return m.rewrite(typed, value, following)
		}
	}
	switch {
	case err != nil:
		return "", 0, err
	case f.refusal != "":
		return "", 0, usagef("%s is not supported; %s", typed, f.refusal)
	case hasValue:
		return "--" + f.name + "=" + value, 0, nil
	case f.takesValue() && len(following) == 0:
		return "", 0, usagef("%s needs a value", typed)
	case f.takesValue():
		return "--" + f.name + "=" + following[0], 1, nil
	case isLong && len(following) > 0 && (strings.EqualFold(following[0], "true") || strings.EqualFold(following[0], "false")):
		return "--" + f.name + "=" + strings.ToLower(following[0]), 1, nil
	}
	return "--" + f.name + "=" + strconv.FormatBool(!negated), 0, nil
}

func findFlag(typed, name string, isLong bool, flags []flag) (*flag, error) {
	if f := exactFlag(name, flags); f != nil {
		return f, nil
	}
	var found *flag
	var spellings []string
	ambiguous := false
	for i := range flags {
		for _, spelling := range flags[i].nuget {
			if !isLong && name != "" && len(name) <= len(spelling) && strings.EqualFold(spelling[:len(name)], name) {
				ambiguous = ambiguous || found != nil && found != &flags[i]
				found = &flags[i]
				spellings = append(spellings, "-"+spelling)
			}
		}
	}
	switch {
	case found == nil:
		return nil, unknownFlag(typed, name, flags)
	case ambiguous:
		return nil, usagef("%s could be %s", typed, strings.Join(spellings, " or "))
	}
	return found, nil
}

func exactFlag(name string, flags []flag) *flag {
	isName := func(spelling string) bool { return strings.EqualFold(spelling, name) }
	for i := range flags {
		f := &flags[i]
		if name != "" && name == f.short || isName(f.name) || slices.ContainsFunc(f.aliases, isName) || slices.ContainsFunc(f.nuget, isName) {
			return f
		}
	}
	return nil
}
