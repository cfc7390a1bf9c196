package globalprops

import "strings"

// PutCommandLine takes the properties from the command line of dotnet or MSBuild, as .NET's Environment.CommandLine spells it.
// All else in it is passed over, and so is TargetFramework, which dotnet keeps from the restore.
func (p Set) PutCommandLine(line string) {
	found := Set{}
	args := splitCommandLine(line)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, value := args[i], ""
		if at := strings.IndexAny(name, ":="); at >= 0 {
			name, value = name[:at], name[at+1:]
		} else if i+1 < len(args) {
			value = args[i+1]
		}
		if bare := strings.TrimLeft(name, "-/"); bare != name && isPropertySwitch(bare) {
			_ = found.PutSwitch(value) // In dotnet run, -p may name a project.
		}
	}
	for name, value := range found {
		if !strings.EqualFold(name, "TargetFramework") {
			p.Put(name, value)
		}
	}
}

// splitCommandLine takes off the quotes around a whole argument, and keeps those inside it, which protect semicolons.
func splitCommandLine(line string) (args []string) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimSpace(line) {
		var arg string
		if line[0] == '"' {
			arg, line = cutQuoted(line[1:])
		} else {
			arg = Words(line)[0]
			line = line[len(arg):]
		}
		args = append(args, arg)
	}
	return args
}

// cutQuoted reads to the closing quote. An inner quote has a backslash before it, which MSBuild makes a slash outside Windows.
// A path may end with a slash too, so that is told apart by what follows, and by inner quotes coming in pairs.
func cutQuoted(text string) (arg, rest string) {
	for isOpen := false; ; isOpen = !isOpen {
		part, after, found := strings.Cut(text, `"`)
		bare := strings.TrimRight(part, `\`)
		backslashes := len(part) - len(bare) // Before a quote, they are doubled.
		arg, text = arg+part[:len(bare)+backslashes/2], after
		switch {
		case found && backslashes%2 == 1:
		case found && strings.HasSuffix(part, "/") && (isOpen || after != "" && after[0] != ' '):
			arg = strings.TrimSuffix(arg, "/")
		default:
			return arg, after
		}
		arg += `"`
	}
}
