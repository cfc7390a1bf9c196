package cli

import (
	"strings"

	"github.com/spf13/cobra"
)

// choiceSetter is a setter that knows its values.
type choiceSetter struct {
	setter
	choices []string
}

// offerCompletions adds to what cobra completes by itself, which is commands, flags and files.
func offerCompletions(sub *cobra.Command, c *command) {
	if len(c.verbs) > 0 {
		sub.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return c.verbs, cobra.ShellCompDirectiveNoFileComp
		}
	}
}

// offerFlagValues is called only for a request of the shell, because cobra keeps these functions for the life of the process.
func offerFlagValues(root *cobra.Command, common []flag, all []*command) {
	offer := func(to *cobra.Command, flags []flag) {
		for _, f := range flags {
			if into, ok := f.into.(choiceSetter); ok {
				_ = to.RegisterFlagCompletionFunc(f.name, cobra.FixedCompletions(into.choices, cobra.ShellCompDirectiveNoFileComp))
			} else if strings.Contains(f.help, "`FOLDER`") {
				_ = to.MarkFlagDirname(f.name)
			}
		}
	}
	offer(root, common)
	levels := []string{"quiet", "minimal", "normal", "detailed", "diagnostic"}
	_ = root.RegisterFlagCompletionFunc("verbosity", cobra.FixedCompletions(levels, cobra.ShellCompDirectiveNoFileComp))
	for _, c := range all {
		if sub, _, err := root.Find([]string{c.name}); err == nil {
			offer(sub, c.flags)
		}
	}
}
