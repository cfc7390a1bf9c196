package properties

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

// cutQuoted ends at a quote before a space. An inner quote has a backslash before it, which MSBuild makes a slash outside Windows.
func cutQuoted(text string) (arg, rest string) {
	end := 0
	for ; end < len(text); end++ {
		isLast := end+1 == len(text) || text[end+1] == ' '
		if backslashes := end - len(strings.TrimRight(text[:end], `\`)); text[end] == '"' && isLast && backslashes%2 == 0 {
			break
		}
	}
	arg = strings.NewReplacer(`\"`, `"`, `/"`, `"`).Replace(text[:end])
	if bare := strings.TrimRight(arg, `\`); bare != arg {
		arg = arg[:len(bare)+(len(arg)-len(bare))/2] // Backslashes before the last quote are doubled.
	}
	return arg, text[min(end+1, len(text)):]
}
