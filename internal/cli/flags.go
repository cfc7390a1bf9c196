package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// flag is one option in all its spellings.
type flag struct {
	name    string   // --name
	short   string   // -s, in this letter case only
	aliases []string // more long names, not shown in help
	nuget   []string // nuget.exe's names: -Name, in any letter case, or any unique prefix
	// into is a *bool, a *string, a *[]string (which repeats, and splits at semicolons), a setter or a choiceSetter.
	into any
	// help may name the value in `backquotes`. A flag without help is hidden.
	help string
	// refusal, unless empty, says why a flag of another tool is not supported, or what to do instead.
	refusal string
}

// setter takes each value given for a flag. Its error is a usage error.
type setter func(value string) error

func (s setter) Set(value string) error { return s(value) }
func (setter) String() string           { return "" }
func (setter) Type() string             { return "value" }

func (f *flag) takesValue() bool {
	_, isSwitch := f.into.(*bool)
	return !isSwitch
}

func declare(set *pflag.FlagSet, flags []flag) {
	set.SortFlags = false
	for _, f := range flags {
		switch into := f.into.(type) {
		case *bool:
			set.BoolVarP(into, f.name, f.short, *into, f.help)
		case *string:
			set.StringVarP(into, f.name, f.short, *into, f.help)
		case *[]string:
			set.VarP(appendTo(into), f.name, f.short, f.help)
		case pflag.Value:
			set.VarP(into, f.name, f.short, f.help)
		default:
			panic(fmt.Sprintf("flag --%s cannot be stored in a %T", f.name, into))
		}
		set.Lookup(f.name).Hidden = f.help == ""
	}
}

func appendTo(list *[]string) setter {
	return func(value string) error {
		for item := range strings.SplitSeq(value, ";") {
			if item != "" {
				*list = append(*list, item)
			}
		}
		return nil
	}
}

// oneOf stores the choice that the value names, in any letter case.
func oneOf(into *string, choices ...string) choiceSetter {
	return choiceSetter{choices: choices, setter: func(value string) error {
		for _, choice := range choices {
			if strings.EqualFold(choice, value) {
				*into = choice
				return nil
			}
		}
		return fmt.Errorf("use %s", strings.Join(choices, " or "))
	}}
}

// commonFlags are those of every command. The hidden ones are about things that we never do
// anyway (prompts, banners), and are accepted so that existing scripts run.
func (s *session) commonFlags() []flag {
	return []flag{
		{name: "verbosity", short: "v", nuget: []string{"Verbosity"}, into: setter(s.setVerbosity),
			help: "how much to print: `LEVEL` is quiet, minimal, normal, detailed or diagnostic"},
		{name: "log-format", into: oneOf(&s.logFormat, formatText, formatJSON), help: "`FORMAT` of the log: text or json"},
		{name: "color", into: oneOf(&s.color, colorAuto, colorAlways, colorNever), help: "`WHEN` to use colour: always, never, or auto, which is on a terminal without NO_COLOR"},
		{name: "property", short: "p", into: setter(s.properties.PutSwitch), help: "set a property, as `NAME=VALUE`"},
		{name: "config-file", aliases: []string{"configfile"}, nuget: []string{"ConfigFile"}, into: &s.configFile,
			help: "use only this nuget.config `FILE`"},
		{name: "artifacts-path", into: setter(s.setArtifactsPath), help: "the `FOLDER` for all output of projects"},
		{name: "use-current-runtime", aliases: []string{"ucr"}, into: &s.useCurrentRuntime, help: "target this machine's runtime"},
		{name: "msbuild-path", nuget: []string{"MSBuildPath"}, into: &s.msbuildPath},
		{name: "msbuild-version", nuget: []string{"MSBuildVersion"}, into: new(string)},
		{name: "non-interactive", nuget: []string{"NonInteractive"}, into: new(bool)},
		{name: "force-english-output", nuget: []string{"ForceEnglishOutput"}, into: new(bool)},
		{name: "nologo", aliases: []string{"no-logo"}, into: new(bool)},
		{name: "interactive", into: &s.interactive, help: "let credential providers ask questions"},
		{name: "disable-build-servers", into: &s.noServer, help: "do the work here, though a task server runs"},
		// These two are for nugettask.targets.
		{name: "literal-property", into: setter(s.setLiteralProperty)},
		{name: "msbuild-command-line", into: setter(s.setFromCommandLine)},
		{name: switchFlag, into: setter(s.applySwitch)},
	}
}

func (s *session) setArtifactsPath(folder string) error {
	s.properties.Put("ArtifactsPath", s.abs(folder))
	return nil
}

// globalProperties returns the MSBuild properties that the common flags set.
func (s *session) globalProperties() map[string]string {
	if s.useCurrentRuntime {
		s.properties.Put("UseCurrentRuntimeIdentifier", "true")
	}
	return s.properties
}
