package fuzz

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

func FuzzFramework(f *testing.F) {
	for _, text := range []string{"net8.0-windows10.0.1", "portable-net45+win8", ".NETFramework,Version=v4.5,Profile=Client", "portable-Profile7", "net403", "uap10", "any", "45"} {
		f.Add(text, "netstandard2.0")
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		a, b := framework.Parse(first), framework.ParseFolder(second)
		_ = a.ShortName() + a.DotNetName() + a.ManifestName() + b.ShortName() + framework.FromComponents(first, second).String()
		if x, y := framework.Compare(a, b), framework.Compare(b, a); (x < 0) != (y > 0) {
			t.Errorf("the order of %s and %s is %d one way and %d the other", a, b, x, y)
		}
		if framework.Nearest(a, []framework.Framework{b}) == 0 && !a.Equal(b) && !framework.Compatible(a, b) {
			t.Errorf("%s is nearest to %s, and not compatible", b, a)
		}
	})
}

// A regular expression is the judge.
func FuzzGlob(f *testing.F) {
	f.Add("**/a*/?.c**", "x/y/ab/é.cs")
	translate := strings.NewReplacer(`\*\*/`, `(.*/)?`, `\*\*`, `.*`, `\*`, `[^/]*`, `\?`, `[^/]`)
	fold := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, `\`, "/")) }
	f.Fuzz(func(t *testing.T, pattern, path string) {
		glob.CompileFiles(pattern).MatchOrAbove(path)
		glob.CompileContent(pattern).Match(path)
		judge, err := regexp.Compile("(?s)^" + translate.Replace(regexp.QuoteMeta(fold(pattern))) + "$")
		if err != nil || !utf8.ValidString(pattern+"/"+path) {
			t.Skip()
		}
		if got := glob.Compile(pattern).Match(path); got != judge.MatchString(fold(path)) {
			t.Errorf("%q matches %q: %v", pattern, path, got)
		}
	})
}

// emptyMachine has no files and no variables.
type emptyMachine struct{}

func (emptyMachine) Getenv(string) string            { return "" }
func (emptyMachine) FileExists(string) bool          { return false }
func (emptyMachine) DirExists(string) bool           { return false }
func (emptyMachine) ReadFile(string) ([]byte, error) { return nil, fs.ErrNotExist }
func (emptyMachine) ProjectDir() string              { return "/project" }
func (emptyMachine) ThisFileDir() string             { return "/project" }

// Every member is called with each set of arguments, since chance would not find their names.
func FuzzPropertyFunctions(f *testing.F) {
	for _, args := range []string{"", "a.b", "1|2", "a-b|(?<x>-)|$1", "1.2.3|0", "net8.0|4", "/a/b|../c", "abc|-1|9", "5|ab", "2020-01-02|yyyy", "{0}|x", "-9223372036854775808|-1"} {
		f.Add(args)
	}
	const members = "Substring Remove Insert PadLeft PadRight get_Item get_Chars Replace Split Trim IndexOf LastIndexOf IndexOfAny LastIndexOfAny " +
		"StartsWith Equals CompareTo ToString GetValue AddDays Subtract"
	statics := map[string]string{
		"MSBuild": "Add Subtract Multiply Divide Modulo BitwiseAnd LeftShift RightShift RightShiftUnsigned Escape Unescape MakeRelative NormalizePath " +
			"NormalizeDirectory EnsureTrailingSlash ValueOrDefault VersionEquals VersionLessThan GetTargetFrameworkVersion GetTargetPlatformVersion " +
			"GetTargetFrameworkIdentifier IsTargetFrameworkCompatible FilterTargetFrameworks GetPathOfFileAbove GetDirectoryNameOfFileAbove " +
			"StableStringHash ConvertToBase64 ConvertFromBase64 SubstringByAsciiChars AreFeaturesEnabled",
		"System.String":                        "Format Join Concat Equals Compare new",
		"System.IO.Path":                       "Combine GetFullPath GetDirectoryName GetFileName GetExtension ChangeExtension GetFileNameWithoutExtension GetPathRoot GetRelativePath",
		"System.Text.RegularExpressions.Regex": "Replace Match Split Escape",
		"System.Version":                       "Parse new",
		"System.Convert":                       "ToInt32 ToString ToBoolean ToDouble",
		"System.Math":                          "Max Abs Round Pow Floor",
		"System.Char":                          "IsDigit",
		"System.DateTime":                      "Parse",
		"System.Int32":                         "Parse",
	}
	f.Fuzz(func(t *testing.T, text string) {
		args := strings.Split(text, "|")
		if len(text) > 24 {
			t.Skip("a regular expression could use all its time")
		}
		values := []propfunc.Value{args[0], args}
		for typeName, names := range statics {
			for name := range strings.FieldsSeq(names) {
				if value, err := propfunc.Static(emptyMachine{}, typeName, name, strings.Split(text, "|"), true, false); err == nil && (name == "Parse" || name == "Match") {
					values = append(values, value)
				}
			}
		}
		for _, value := range values {
			for name := range strings.FieldsSeq(members) {
				result, err := propfunc.Member(value, name, strings.Split(text, "|")[1:], true)
				if spelled := propfunc.Text(result); err != nil && spelled != "" {
					t.Errorf("%s failed, and gave %q", name, spelled)
				}
			}
		}
	})
}
