package cli

import (
	"context"
	"fmt"

	"github.com/nugettask/nugettask/internal/command/cachekey"
)

// printKey is `cache key`. Standard output has the key alone, for a script to capture.
func (f *cacheFlags) printKey(ctx context.Context, s *session, input []string) error {
	switch {
	case len(input) > 1:
		return usagef("key takes one project, solution or folder")
	case f.limits.MaxSize >= 0 || !f.limits.UsedSince.IsZero():
		return usagef("--unused-for and --max-size are for prune")
	}
	out := s.resultWriter(true)
	result, err := cachekey.Run(ctx, new(workspaceFlags).optionsFor(s, input))
	if err != nil {
		return err
	}
	if s.report(result.Diagnostics...); f.asJSON {
		return printJSON(out, result)
	}
	for _, line := range result.Inputs {
		s.log().Debug().Msg(line)
	}
	_, err = fmt.Fprintln(out, result.Key)
	return err
}
