package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/spelling"
)

// otherToolsCommands has the command that does the job of one that people know from dotnet, nuget.exe, npm or uv.
var otherToolsCommands = map[string]string{
	"install": "add' or '" + program + " restore", "sync": "restore", "uninstall": "remove", "rm": "remove", "upgrade": "update",
	"ls": "list", "outdated": "list --outdated", "audit": "list --vulnerable", "tree": "list --tree", "explain": "why",
	"publish": "push", "build": "pack --build", "locals": "cache", "clean": "cache clear", "server": "serve",
}

// didYouMean is a sentence to follow another, or "" if there is no guess.
func didYouMean(guess string) string {
	if guess == "" {
		return ""
	}
	return fmt.Sprintf(". Did you mean '%s'?", guess)
}

func unknownCommand(typed string, all []*command) error {
	if verbs := dotnetGroups[strings.ToLower(typed)]; verbs != nil {
		return usagef("of dotnet's %s commands, there are only these: %s", typed, strings.Join(verbs, ", "))
	}
	guess := otherToolsCommands[strings.ToLower(typed)]
	if guess == "" {
		names := []string{"help", "completion"}
		for _, c := range all {
			names = append(names, c.name)
		}
		guess = spelling.Nearest(typed, names)
	}
	if guess != "" {
		guess = program + " " + guess
	}
	return usagef("there is no command %s%s", typed, didYouMean(guess))
}

func unknownVerb(commandName, typed string, verbs []string) error {
	guess := spelling.Nearest(typed, verbs)
	if guess != "" {
		guess = program + " " + commandName + " " + guess
	}
	last := len(verbs) - 1
	return usagef("%s has %s and %s, but no %s%s", commandName, strings.Join(verbs[:last], ", "), verbs[last], typed, didYouMean(guess))
}

// unknownFlag guesses among the spellings of the tool that the user seems to have in mind.
func unknownFlag(typed, name string, flags []flag) error {
	var long, ofNuGet, ofMSBuild []string
	for _, f := range flags {
		if f.help != "" {
			long = append(append(long, f.name), f.aliases...)
		}
		ofNuGet = append(ofNuGet, f.nuget...)
	}
	for _, m := range msbuildSwitches {
		if first, _, _ := strings.Cut(m.names, " "); m.refusal == "" {
			ofMSBuild = append(ofMSBuild, first)
		}
	}
	spellings := []struct {
		dashes string
		names  []string
	}{{"-", ofNuGet}, {"-", ofMSBuild}, {"--", long}}
	if strings.HasPrefix(typed, "--") {
		slices.Reverse(spellings)
	}
	for _, tool := range spellings {
		if guess := spelling.Nearest(name, tool.names); guess != "" {
			return usagef("there is no flag %s%s", typed, didYouMean(tool.dashes+guess))
		}
	}
	return usagef("there is no flag %s", typed)
}
