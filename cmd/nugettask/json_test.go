package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["json"] = printJSON }

// json FILE KEY prints a member of a file's object as an outline, one line for each key.
func printJSON(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: json FILE KEY")
	}
	var file map[string]any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &file))
	var outline func(value any, indent string)
	outline = func(value any, indent string) {
		members, _ := value.(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(members)) {
			if _, isObject := members[key].(map[string]any); isObject {
				fmt.Fprintln(ts.Stdout(), indent+key)
				outline(members[key], indent+"  ")
			} else {
				fmt.Fprintln(ts.Stdout(), indent+key+":", members[key])
			}
		}
	}
	outline(file[args[1]], "")
}
