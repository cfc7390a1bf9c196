package cli

import (
	"context"

	"github.com/nugettask/nugettask/internal/command/newnuspec"
)

func specCommand() *command {
	var o newnuspec.Options
	return &command{
		name:     "spec",
		operands: "[id | project]",
		summary:  "Write a starting manifest, for a project, an assembly or a folder",
		examples: "  nugettask spec\n  nugettask spec --assembly-path bin/Release/Sample.dll",
		maxArgs:  1,
		ignores:  noProjectFlags,
		flags: []flag{
			{name: "assembly-path", short: "a", nuget: []string{"AssemblyPath"}, into: &o.Assembly, help: "take the metadata from this assembly `FILE`"},
			{name: "force", short: "f", nuget: []string{"Force"}, into: &o.Force, help: "replace a manifest that exists"},
		},
		run: func(ctx context.Context, s *session, args []string) error {
			if o.Dir, o.Env, o.Assembly = s.dir, s.env, s.abs(o.Assembly); len(args) > 0 {
				o.Name = args[0]
			}
			path, notes, err := newnuspec.Write(ctx, o)
			if err != nil {
				return err
			}
			s.log().Info().Str("manifest", path).Msgf("Wrote %s; replace or remove its sample values", s.short(path))
			s.report(notes...)
			return nil
		},
	}
}
