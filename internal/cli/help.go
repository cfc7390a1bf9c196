package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	helpWidth  = 80
	flagColumn = 30 // where the help of a flag starts
)

// flagGroups are the headings for flags whose help starts with one of these and a colon.
var flagGroups = []string{"projects", "classic projects", "packages.config"}

// projectFlags are the common flags that only matter where projects are evaluated.
var projectFlags = []string{"property", "artifacts-path", "use-current-runtime"}

// noProjectFlags are the common flags that a command has no use for if it reads neither projects nor feeds.
var noProjectFlags = append([]string{"config-file", "interactive"}, projectFlags...)

// installHelp replaces cobra's help, which neither wraps nor groups. cobra's own commands keep theirs.
func installHelp(root *cobra.Command, s *session, all []*command) {
	ofCobra := root.HelpFunc()
	root.SetHelpFunc(func(asked *cobra.Command, args []string) {
		at := slices.IndexFunc(all, func(c *command) bool { return asked.Parent() == root && c.name == asked.Name() })
		switch {
		case asked == root:
			s.printOverview(root, all)
		case at >= 0:
			s.printHelp(all[at])
		default:
			ofCobra(asked, args)
		}
	})
}

func (s *session) printOverview(root *cobra.Command, all []*command) {
	const column = 14
	fmt.Fprintf(s.stdout, "%s.\n", root.Short)
	s.printHeading("Usage")
	fmt.Fprintf(s.stdout, "  %s COMMAND [flags]\n", program)
	s.printHeading("Commands")
	for _, c := range all {
		printRow(s.stdout, "  "+c.name, column, c.summary)
	}
	printRow(s.stdout, "  completion", column, "Print the script that completes commands in a shell")
	fmt.Fprintf(s.stdout, "\n'%s help COMMAND' gives the flags and examples of a command.\n", program)
}

func (s *session) printHelp(c *command) {
	printRow(s.stdout, "", 0, c.summary+".")
	if c.details != "" {
		printRow(s.stdout, "\n", 0, c.details)
	}
	s.printHeading("Usage")
	usage := "  " + program + " " + c.name
	printRow(s.stdout, usage, len(usage)+1, c.operands+" [flags]")
	if c.examples != "" {
		s.printHeading("Examples")
		fmt.Fprintln(s.stdout, c.examples)
	}
	headings, under := groupFlags(c, s.commonFlags())
	for _, heading := range headings {
		if len(under[heading]) > 0 {
			s.printHeading(heading)
			printFlags(s.stdout, under[heading])
		}
	}
	if slices.ContainsFunc(c.flags, func(f flag) bool { return len(f.nuget) > 0 }) {
		printRow(s.stdout, "\n", 0, flagSpellingsHelp)
	}
}

// groupFlags puts the flags that mean something to a command under headings, the usual ones first.
func groupFlags(c *command, common []flag) (headings []string, under map[string][]flag) {
	const first, others = "Flags", "More flags"
	headings, under = []string{first, others}, map[string][]flag{}
	for _, group := range flagGroups {
		headings = append(headings, "For "+group)
	}
	common = slices.DeleteFunc(common, func(f flag) bool {
		return slices.Contains(c.ignores, f.name) || f.name == "disable-build-servers" && !c.served
	})
	all := slices.Concat(c.flags, common)
	for _, name := range c.usual {
		under[first] = append(under[first], *exactFlag(name, all))
	}
	for i, f := range all {
		heading := others
		switch group, help, _ := strings.Cut(f.help, ": "); {
		case f.help == "" || slices.Contains(c.usual, f.name):
			continue
		case slices.Contains(flagGroups, group):
			heading, f.help = "For "+group, help
		case len(c.usual) == 0 && (i < len(c.flags) || len(c.flags) == 0):
			heading = first
		}
		under[heading] = append(under[heading], f)
	}
	return headings, under
}

func (s *session) printHeading(text string) { fmt.Fprintf(s.stdout, "\n%s:\n", text) }

func printFlags(out io.Writer, flags []flag) {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	declare(set, flags)
	for _, f := range flags {
		names := "      --" + f.name
		if f.short != "" {
			names = "  -" + f.short + ", --" + f.name
		}
		value, help := pflag.UnquoteUsage(set.Lookup(f.name))
		printRow(out, strings.TrimRight(names+" "+value, " "), flagColumn, help)
	}
}

// printRow prints text from a column on, beside start if there is room.
func printRow(out io.Writer, start string, column int, text string) {
	if column > 0 && len(start) >= column {
		fmt.Fprintln(out, start)
		start = ""
	}
	for _, line := range wrap(text, helpWidth-1-column) {
		fmt.Fprintf(out, "%-*s%s\n", column, start, line)
		start = ""
	}
}

// wrap breaks text into lines at spaces. A longer word gets a line of its own.
func wrap(text string, width int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
