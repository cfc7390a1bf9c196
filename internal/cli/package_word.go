package cli

import (
	"os"
	"slices"
	"strings"
)

// dotnetGroups has the commands that dotnet keeps under another word.
var dotnetGroups = map[string][]string{"package": {"add", "remove", "list", "update"}, "nuget": {"push", "why"}}

// verbFirst turns dotnet's `nuget push` into `push`, and `package add X` into its older `add package X`.
func verbFirst(args []string) []string {
	if len(args) < 2 || !slices.Contains(dotnetGroups[strings.ToLower(args[0])], strings.ToLower(args[1])) {
		return args
	}
	if strings.EqualFold(args[0], "nuget") || strings.EqualFold(args[1], "update") {
		return args[1:]
	}
	return slices.Concat([]string{args[1], args[0]}, args[2:])
}

// fileFlag is dotnet's, for a .cs file that is a program of its own.
func fileFlag() flag {
	return flag{name: "file", into: new(string), refusal: "use dotnet for a file-based app"}
}

// cutPackageWord splits the operands of `add App package X` around that word. Without it, all come after.
func cutPackageWord(args []string) (before, after []string, err error) {
	for i, arg := range args[:min(2, len(args))] {
		switch strings.ToLower(arg) {
		case "package":
			return args[:i], args[i+1:], nil
		case "reference":
			return nil, nil, usagef("this command is for packages. For references to projects, use dotnet")
		}
	}
	return nil, args, nil
}

// withProjectFlag joins the operand that names a project, if there is one, with the value of --project.
func withProjectFlag(input []string, project string) ([]string, error) {
	if project != "" {
		input = append(slices.Clone(input), project)
	}
	if len(input) > 1 {
		return nil, usagef("name one project, and not both %s and %s", input[0], input[1])
	}
	return input, nil
}

func (s *session) exists(path string) bool {
	_, err := os.Stat(s.abs(path))
	return err == nil
}
