package cli

import (
	"slices"

	"github.com/nugettask/nugettask/internal/command/workspace"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// workspaceFlags are shared by the commands that read a solution's packages, such as add, list, update and why.
type workspaceFlags struct {
	options     workspace.Options
	noHTTPCache bool
}

func (f *workspaceFlags) table(own ...flag) []flag {
	o := &f.options
	return slices.Concat(own, []flag{
		{name: "source", short: "s", nuget: []string{"Source"}, into: &o.Sources, help: "use this `SOURCE`, not the configured ones; may repeat"},
		{name: "packages", into: &o.PackagesDir, help: "the global packages `FOLDER`"},
		{name: "repository-path", aliases: []string{"packages-directory"}, nuget: []string{"RepositoryPath"}, into: &o.RepositoryPath,
			help: "packages.config: the packages `FOLDER`"},
		{name: "offline", into: &o.Offline, help: "use only what is on disk"},
		{name: "no-http-cache", nuget: []string{"NoHttpCache"}, into: &f.noHTTPCache, help: "neither read nor write the HTTP cache"},
	})
}

// optionsFor takes the input, if there is one.
func (f *workspaceFlags) optionsFor(s *session, input []string) workspace.Options {
	if f.noHTTPCache {
		s.properties.Put("RestoreNoHttpCache", "true")
	}
	o := f.options
	o.Dir, o.Env, o.Properties, o.ConfigFile, o.Interactive = s.dir, s.env, s.globalProperties(), s.configFile, s.interactive
	if len(input) > 0 {
		o.Input = input[0]
	}
	o.Notify, o.Observe = func(d *restoring.Diagnostic) { s.report(d) }, s.observer()
	return o
}
