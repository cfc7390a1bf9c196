package main

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

func init() {
	feedtest.ActAsPlugin()
	scriptCommands["mkpkg"] = mkpkg
	scriptCommands["mksdk"] = mksdk
	scriptCommands["feed"] = feedCommand
}

// mkpkg [-tree] FOLDER ID VERSION [dep=ID@RANGE] [file=NAME] [metadata=XML]... adds a package to a folder feed.
func mkpkg(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 3 {
		ts.Fatalf("usage: mkpkg [-tree] FOLDER ID VERSION [dep=ID@RANGE] [file=NAME] [metadata=XML]...")
	}
	if args[0] == "-tree" {
		ts.Check(feedtest.Parse(args[2:]...).WriteTree(ts.MkAbs(args[1])))
		return
	}
	_, err := feedtest.Parse(args[1:]...).WriteFlat(ts.MkAbs(args[0]))
	ts.Check(err)
}

// mksdk FOLDER ID VERSION PROPS TARGETS [dep=ID@RANGE]... adds an MSBuild SDK to a folder feed. PROPS and TARGETS name files.
func mksdk(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 5 {
		ts.Fatalf("usage: mksdk FOLDER ID VERSION PROPS TARGETS [dep=ID@RANGE]...")
	}
	sdk := feedtest.Parse(slices.Concat(args[1:3], args[5:])...)
	for i, name := range []string{"Sdk/Sdk.props", "Sdk/Sdk.targets"} {
		sdk.Entries = append(sdk.Entries, feedtest.Entry{Name: name, Content: strings.ReplaceAll(ts.ReadFile(args[3+i]), "SDK_VERSION", sdk.Version)})
	}
	_, err := sdk.WriteFlat(ts.MkAbs(args[0]))
	ts.Check(err)
}

// servers holds the feed of each script, by its URL.
var servers sync.Map

// feedCommand runs a feed on loopback:
//
//	feed serve FOLDER [login=USER:PASSWORD] [key=KEY] [no-base-address] [no-final-slash] [no-registrations] [storage]
//	                         sets $FEED, which %FEED% in a nuget.config reads; add /v3/index.json or /v2
//	feed fail TEXT KIND N    the next N requests that contain TEXT go wrong (see feedtest.Server.Fail)
//	feed requests TEXT N     exactly N requests so far contained TEXT
//	feed pushed [FILE...]    pushes have stored exactly these, in this order
//	feed plugin BEHAVIOUR    installs a credential provider (see feedtest.PluginVariable)
func feedCommand(ts *testscript.TestScript, negated bool, args []string) {
	stored, _ := servers.Load(ts.Getenv("FEED"))
	server, _ := stored.(*feedtest.Server)
	count := func(text string) int {
		n, err := strconv.Atoi(text)
		ts.Check(err)
		return n
	}
	switch {
	case negated || len(args) == 0 || len(args) == 1 && args[0] != "pushed":
		ts.Fatalf("usage: feed serve|fail|requests|pushed|plugin ...")
	case args[0] == "serve":
		server = feedtest.Serve(ts.MkAbs(args[1]), parseQuirks(ts, args[2:]))
		ts.Defer(server.Close)
		ts.Setenv("FEED", server.URL)
		servers.Store(server.URL, server)
	case args[0] == "fail" && len(args) == 4:
		server.Fail(args[1], args[2], count(args[3]))
	case args[0] == "requests" && len(args) == 3:
		if got := server.Requests(args[1]); got != count(args[2]) {
			ts.Fatalf("%d requests contained %q, want %s", got, args[1], args[2])
		}
	case args[0] == "pushed":
		if got := server.Pushed(); !slices.Equal(got, args[1:]) {
			ts.Fatalf("pushes have stored %q", got)
		}
	case args[0] == "plugin":
		self, err := os.Executable()
		ts.Check(err)
		ts.Setenv("NUGET_PLUGIN_PATHS", self)
		ts.Setenv(feedtest.PluginVariable, args[1])
	default:
		ts.Fatalf("unknown use of feed: %q", args)
	}
}

func parseQuirks(ts *testscript.TestScript, words []string) (quirks feedtest.Quirks) {
	for _, word := range words {
		switch key, value, _ := strings.Cut(word, "="); key {
		case "login":
			quirks.Login = value
		case "key":
			quirks.APIKey = value
		case "no-base-address":
			quirks.NoBaseAddress = true
		case "no-final-slash":
			quirks.NoFinalSlash = true
		case "no-registrations":
			quirks.NoRegistrations = true
		case "storage":
			quirks.Storage = true
		default:
			ts.Fatalf("unknown quirk %q", word)
		}
	}
	return quirks
}
