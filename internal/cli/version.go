package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
)

// These are set with -ldflags -X when a release is built.
var releaseVersion, releaseCommit string

func versionCommand() *command {
	return &command{
		name:    "version",
		summary: "Print the version and the commit",
		ignores: append([]string{"verbosity", "log-format", "color"}, noProjectFlags...),
		run: func(_ context.Context, s *session, _ []string) error {
			_, err := fmt.Fprintln(s.stdout, program, "version", programVersion())
			return err
		},
	}
}

// programVersion gives the version and the commit. Outside a release, go build and go install record them from the checkout.
func programVersion() string {
	number, commit, modified := releaseVersion, releaseCommit, ""
	if info, ok := debug.ReadBuildInfo(); ok && number == "" {
		number = info.Main.Version
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				commit = setting.Value
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				modified = ", modified"
			}
		}
	}
	return cmp.Or(number, "(devel)") + " (commit " + cmp.Or(commit, "unknown") + modified + ")"
}
