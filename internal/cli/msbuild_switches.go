package cli

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// msbuildSwitch is a switch that dotnet restore and dotnet pack pass on to MSBuild. It starts with -, -- or /,
// and takes a value only after a colon. One without apply or refusal cannot change a result, and is ignored.
type msbuildSwitch struct {
	names   string // with spaces between them
	apply   func(s *session, value string)
	refusal string
}

// switchFlag is the hidden flag that carries a switch through cobra, as NAME:VALUE.
const switchFlag = "msbuild-switch"

const askMSBuild = "use dotnet msbuild for that"

var msbuildSwitches = []msbuildSwitch{
	{names: "warnAsError err", apply: (*session).setWarnAsError},
	{names: "warnNotAsError noErr", apply: func(s *session, codes string) { addCodes(&s.warnings.NotAsErrors, codes) }},
	{names: "warnAsMessage noWarn", apply: func(s *session, codes string) { addCodes(&s.warnings.NoWarn, codes) }},

	{names: "binaryLogger bl", apply: (*session).skipLogger},
	{names: "fileLogger fl", apply: (*session).skipLogger},
	{names: "fileLoggerParameters flp", apply: (*session).skipLogger},
	{names: "distributedFileLogger dfl", apply: (*session).skipLogger},
	{names: "logger l", apply: (*session).skipLogger},
	{names: "distributedLogger dl", apply: (*session).skipLogger},
	{names: "profileEvaluation prof", apply: (*session).skipLogger},

	{names: "maxCpuCount m"},
	{names: "multiThreaded mt"},
	{names: "nodeReuse nr"},
	{names: "lowPriority low"},
	{names: "graphBuild graph"},
	{names: "isolateProjects isolate"},
	{names: "restore"},
	{names: "terminalLogger tl liveLogger ll"},
	{names: "terminalLoggerParameters tlp"},
	{names: "consoleLoggerParameters clp"},
	{names: "noConsoleLogger noConLog"},
	{names: "detailedSummary ds"},

	{names: "target t", refusal: askMSBuild},
	{names: "targets ts", refusal: askMSBuild},
	{names: "getProperty", refusal: askMSBuild},
	{names: "getItem", refusal: askMSBuild},
	{names: "getTargetResult", refusal: askMSBuild},
	{names: "getResultOutputFile", refusal: askMSBuild},
	{names: "preprocess pp", refusal: askMSBuild},
	{names: "question q", refusal: askMSBuild},
	{names: "check", refusal: askMSBuild},
	{names: "validate val", refusal: askMSBuild},
	{names: "toolsVersion tv", refusal: askMSBuild},
	{names: "inputResultsCaches irc", refusal: askMSBuild},
	{names: "outputResultsCache orc", refusal: askMSBuild},
	{names: "reportFileAccesses", refusal: askMSBuild},
	{names: "featureAvailability fa", refusal: askMSBuild},
	{names: "restoreProperty rp", refusal: "restore first with -p, and then pack with --no-restore"},
	{names: "ignoreProjectExtensions ignore", refusal: "name the project or the solution"},
	{names: "noAutoResponse noAutoRsp", refusal: "Directory.Build.rsp is always read, and -p overrides its properties"},
}

// findSwitch returns nil if there is none of that name.
func findSwitch(name string) *msbuildSwitch {
	name = strings.ToLower(name)
	if last := len(name) - 1; last > 0 && name[last] >= '1' && name[last] <= '9' && (strings.HasPrefix(name, "fl") || strings.HasPrefix(name, "filelogger")) {
		name = name[:last] // There are nine more file loggers.
	}
	for i, known := range msbuildSwitches {
		if slices.Contains(strings.Fields(strings.ToLower(known.names)), name) {
			return &msbuildSwitches[i]
		}
	}
	return nil
}

// rewrite is rewriteFlag for a switch.
func (m *msbuildSwitch) rewrite(typed, value string, following []string) (string, int, error) {
	if m.refusal != "" {
		return "", 0, usagef("MSBuild's %s is not supported; %s", typed, m.refusal)
	}
	name, _, _ := strings.Cut(m.names, " ")
	used := 0
	if name == "terminalLogger" && value == "" && len(following) > 0 &&
		slices.Contains([]string{"on", "off", "auto", "true", "false"}, strings.ToLower(following[0])) {
		used = 1 // dotnet's own --tl takes the next argument.
	}
	return "--" + switchFlag + "=" + name + ":" + value, used, nil
}

func (s *session) applySwitch(text string) error {
	name, value, _ := strings.Cut(text, ":")
	if m := findSwitch(name); m != nil && m.apply != nil {
		m.apply(s, value)
	}
	return nil
}

func (s *session) skipLogger(string) { s.loggerSkipped = true }

func (s *session) noteSkippedLogger() {
	if s.loggerSkipped {
		s.log().Info().Msg("MSBuild's loggers do not run, so no log file is written. For a full log, use -v detailed.")
	}
}

// setWarnAsError takes no codes to mean all. As in MSBuild, a later list narrows that again.
func (s *session) setWarnAsError(codes string) {
	if s.warnings.AllAsErrors = codes == ""; codes == "" {
		s.warnings.AsErrors = nil
	}
	addCodes(&s.warnings.AsErrors, codes)
}

func addCodes(to *[]string, codes string) {
	*to = append(*to, strings.FieldsFunc(strings.ToUpper(codes), func(r rune) bool { return strings.ContainsRune(`;, "`, r) })...)
}

// underSwitches returns a diagnostic as -warnAsError and -warnAsMessage leave it, or nil if it is not to be shown.
// Our own warnings have no code and stay, so that what passes with dotnet passes with us.
func underSwitches(switches dgspec.Warnings, d *diag.Diagnostic) *diag.Diagnostic {
	switch {
	case d.Severity != diag.Warning || d.Code == "":
	case slices.Contains(switches.NoWarn, d.Code):
		return nil
	case switches.MakesError(d.Code):
		promoted := *d
		promoted.Severity = diag.Error
		return &promoted
	}
	return d
}
