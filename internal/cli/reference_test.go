package cli

import (
	"bytes"
	goflag "flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"
)

const regenerate = "go test ./internal/cli -run TestCommandReference -update"

var rewrite = goflag.Bool("update", false, "rewrite docs/commands.md")

// TestCommandReference keeps docs/commands.md equal to the tables of the commands.
func TestCommandReference(t *testing.T) {
	path, want := filepath.Join("..", "..", "docs", "commands.md"), commandReference()
	if *rewrite {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(strings.Split(string(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n"))), "\n"), strings.Split(want, "\n")); diff != "" {
		t.Errorf("docs/commands.md is out of date. Run\n\t%s\n%s", regenerate, diff)
	}
}

func commandReference() string {
	var out strings.Builder
	fmt.Fprintf(&out, "# Commands\n\n<!-- Generated from the code. To write it again: %s -->\n\n", regenerate)
	out.WriteString("| Command | Purpose |\n| --- | --- |\n")
	for _, c := range commands() {
		fmt.Fprintf(&out, "| [`%s`](#%[1]s) | %s |\n", c.name, cell(c.summary))
	}
	out.WriteString("| `completion` | Print the [completion script](install.md#shell-completion) for bash, fish, powershell or zsh |\n" +
		"| `help`, `--help` | Print the help of a command |\n| `--version` | Print the version and the commit |\n\n")
	fmt.Fprintf(&out, "The exit code is %d for success, %d if the work failed, and %d if the arguments were wrong.\n\n", exitOK, exitFailed, exitUsage)
	fmt.Fprintf(&out, "%s\n\n## Flags of every command\n", prose(dialectHelp))
	writeFlags(&out, newSession("", nil, io.Discard, io.Discard).commonFlags())
	for _, c := range commands() {
		fmt.Fprintf(&out, "\n## %s\n\n```\n%s\n```\n\n", c.name, strings.TrimSpace(program+" "+c.name+" "+c.operands)+" [flags]")
		fmt.Fprintf(&out, "%s\n", prose(strings.TrimSpace(c.summary+".\n\n"+c.details)))
		if c.examples != "" {
			fmt.Fprintf(&out, "\n```sh\n%s\n```\n", strings.TrimSpace(strings.ReplaceAll("\n"+c.examples, "\n  ", "\n")))
		}
		writeFlags(&out, c.flags)
	}
	return out.String()
}

func writeFlags(out *strings.Builder, flags []flag) {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	declare(set, flags)
	var rows, unlisted []string
	for _, f := range flags {
		var others []string
		for _, alias := range f.aliases {
			others = append(others, "`--"+alias+"`")
		}
		for _, name := range f.nuget {
			others = append(others, "`-"+name+"`")
		}
		if f.help == "" {
			unlisted = append(unlisted, strings.Join(append([]string{"`--" + f.name + "`"}, others...), " or "))
			continue
		}
		value, help := pflag.UnquoteUsage(set.Lookup(f.name))
		names := "`" + strings.TrimSpace("--"+f.name+" "+value) + "`"
		if f.short != "" {
			names = "`-" + f.short + "`, " + names
		}
		rows = append(rows, fmt.Sprintf("| %s | %s | %s |\n", names, strings.Join(others, ", "), cell(help)))
	}
	if len(rows) > 0 {
		out.WriteString("\n| Flag | Also | Meaning |\n| --- | --- | --- |\n" + strings.Join(rows, ""))
	}
	if len(unlisted) > 0 {
		out.WriteString("\nAlso accepted, for existing scripts and for MSBuild: " + strings.Join(unlisted, "; ") + ".\n")
	}
}

// prose keeps Markdown from reading anything into the text of help.
func prose(text string) string {
	return strings.NewReplacer("<", "&lt;", "*", `\*`, "$", `\$`).Replace(text)
}

func cell(text string) string { return strings.ReplaceAll(prose(text), "|", `\|`) }
