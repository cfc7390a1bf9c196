package eval

import (
	"fmt"
	"strings"
	"testing"
)

// testTasks has one task, which gives back its parameter.
var testTasks = map[string]Task{"echo": {Parameters: "Items", Run: func(c *TaskCall) error {
	c.Output("Items", c.List("Items")...)
	return nil
}}}

// built runs Main, a target of the toolset that needs Step, and notes each of them in the property Trail.
func built(t *testing.T, body string) *Evaluation {
	t.Helper()
	e := evaluate(t, body, nil)
	e.DefineToolsetTargets(CommonTargets)
	note := func(name string) func(*Evaluation) { return func(e *Evaluation) { e.Set("Trail", "$(Trail) "+name) } }
	NewTargetTable(testTasks, []ToolsetTarget[*Evaluation]{
		{Name: "Step", Do: note("Step")}, {Name: "Main", DependsOn: "Step", Do: note("Main")},
		{Name: "Absent", File: SDKTargets, Before: "Main", Do: note("Absent")},
	}).Start(e, e).Run("Main")
	return e
}

func checkBuilt(t *testing.T, rows []row) {
	for _, r := range rows {
		t.Run(r.name, func(t *testing.T) {
			e := built(t, r.body)
			if got := strings.TrimSpace(outcome(e, r.text)); got != r.want {
				t.Errorf("%s = %q, want %q (%v)", r.text, got, r.want, e.Err())
			}
		})
	}
}

// noting is a target that adds its name to Trail.
func noting(name, attributes string) string {
	return fmt.Sprintf(`<Target Name="%s" %s>%s</Target>`, name, attributes, props(`<Trail>$(Trail) `+name+`</Trail>`))
}

func hook(body string) string { return `<Target Name="T" BeforeTargets="Main">` + body + `</Target>` }

func TestOrderOfTargets(t *testing.T) {
	const before, after = `BeforeTargets="Main"`, `AfterTargets="main"`
	checkBuilt(t, []row{
		{"no hooks", "", "$(Trail)", "Step Main"},
		{"dependencies, hooks before, body, hooks after", noting("A", after) + noting("B", before) + noting("C", before), "$(Trail)", "Step B C Main A"},
		{"initial targets", `<Project InitialTargets="B;A">` + noting("A", "") + noting("B", "") + `</Project>`, "$(Trail)", "B A Step Main"},
		{"each once", noting("A", `BeforeTargets="Step;Main" DependsOnTargets="B;B"`) + noting("B", after), "$(Trail)", "B A Step Main"},
		{"the last definition", noting("A", before) + noting("B", before) + noting("a", before), "$(Trail)", "Step B a Main"},
		{"the toolset replaces an earlier target", noting("Step", after), "$(Trail)", "Step Main"},
		{"a waiting hook keeps its place", noting("A", before) + noting("B", before) + noting("C", before+` AfterTargets="A"`), "$(Trail)", "Step A B C Main"},
		{"a hook after its own dependency", noting("A", before+` AfterTargets="B" DependsOnTargets="B"`) + noting("B", ""), "$(Trail)", "Step B A Main"},
		{"a false condition skips dependencies, not hooks",
			noting("A", before+` Condition="false" DependsOnTargets="B"`) + noting("B", "") + noting("C", `AfterTargets="A"`), "$(Trail)", "Step C Main"},
		{"a false condition is tested again",
			noting("A", `BeforeTargets="Step;Main" Condition="'$(Trail)' != ''"`), "$(Trail)", "Step A Main"},
		{"a hook on nothing", noting("A", `BeforeTargets="Build;Absent"`), "$(Trail)", "Step Main"},
		{"a dependency on a target that no file has", noting("A", before+` DependsOnTargets="Build"`), "", "unknown"},
		{"a circle", noting("A", before+` DependsOnTargets="B"`) + noting("B", `DependsOnTargets="A"`), "", "MSB4006"},
		{"a hook before what it depends on", noting("A", before+` DependsOnTargets="Main"`), "", "MSB4006"},
		{"a circle of calls", hook(`<CallTarget Targets="T"/>`), "", "MSB4006"},
		{"caller and callee", hook(props(`<P>1</P>`)+`<CallTarget Targets="S"/>`+props(`<R>[$(Q)]</R>`)) + `<Target Name="S">` + props(`<Q>[$(P)]</Q>`) + `</Target>`,
			"$(P) $(Q) $(R)", "1 [] []"},
	})
}

// The answers are those of SDK 10.0.401.
func TestTransformsKeepTheirSeparatorsAndWildcards(t *testing.T) {
	list := items(`<X Include="x" M="a;b" Escaped="a%3Bb"/><X2 Include="@(X->'%(M)')"/><Z Include="p%3Bq"/>`)
	var rows []row
	for expression, want := range map[string]string{
		"@(X->'%(M)')":                  "a|b",
		"@(X->'%(Escaped)')":            "a;b",
		"@(X->'%(Identity);k')":         "x|k",
		"@(X->'%(M)'->Distinct())":      "a|b",
		"@(X->'%(M)'->ClearMetadata())": "a|b",
		"@(X->'%(M)'->'%(Identity)z')":  "a|bz",
		"@(X->'%(M)'->'%(Filename)z')":  "a|bz",
		"@(X->'%(M)'->ToUpper())":       "A;B",
		"@(X->Metadata('Escaped'))":     "a;b",
		"@(X->'no%(Identity)*')":        "",
		"@(X2)":                         "a|b",
		"@(Z->'%(Identity)')":           "p;q",
	} {
		rows = append(rows, row{expression, list + hook(props("<P>"+expression+"</P>")+items(`<Y Include="$(P)"/>`)), "@(Y, '|')", want})
	}
	checkBuilt(t, append(rows, row{"not in an item", list, "@(X2, '|')", "a;b"}))
}

// The answers are those of SDK 10.0.401.
func TestChainedItemFunctions(t *testing.T) {
	list := items(`<I Include="a.cs;sub/c.cs" M="1"/><I Include="b.txt" M="2"/>`)
	var rows []row
	for text, want := range map[string]string{
		"@(I->'%(M)'->WithMetadataValue('Extension', '.CS'))": "1;1",
		"@(I->ToUpper()->Metadata('Filename'))":               "a;c;b",
		"@(I->AnyHaveMetadataValue('M', '2')->'%(M)')":        "2",
		"@(I->'%(RelativeDir)'->Distinct())":                  "sub/",
		"@(I->'%(RelativeDir)'->'%(Identity)x')":              ";sub/x;",
		"@(I->'%(None)'->DirectoryName())":                    "",
		"@(I->Combine(''))":                                   "a.cs;sub/c.cs;b.txt",
		"@(I->Length())":                                      "4;8;5",
	} {
		rows = append(rows, row{text, list, text, want})
	}
	checkBuilt(t, append(rows, row{"Combine drops metadata", list + items(`<J Include="@(I->Combine('z'))"/>`), "@(J->'%(Identity)%(M)')", "a.cs/z;sub/c.cs/z;b.txt/z"}))
}

func TestGroupsInTargets(t *testing.T) {
	list := items(`<I Include="a;b" M="1"/><I Include="c" M="2" N="x"/>`)
	const show = "@(I->'%(Identity)%(M)%(N)')"
	checkBuilt(t, []row{
		{"items keep the properties of evaluation", props(`<P>old</P>`) + items(`<I Include="$(P)"/>`) + hook(props(`<P>new</P>`)+items(`<I Include="$(P)"/>`)), "@(I)", "old;new"},
		{"a global property changes", hook(props(`<G>own</G>`)), "$(G)", "own"},
		{"a property takes items at once", list + hook(props(`<P>@(I)</P>`)+items(`<I Include="d"/>`)), "$(P)", "a;b;c"},
		{"each batch starts from the old value", list + hook(props(`<P>0</P><P>$(P)%(I.M)</P>`)), "$(P)", "02"},
		{"Update chooses nothing", list + hook(items(`<I Update="a" M="3"/>`)), show, "a3;b3;c3x"},
		{"a condition chooses", list + hook(items(`<I Condition="'%(M)' == '1'" N="y"/>`)), show, "a1y;b1y;c2x"},
		{"changed, then removed", list + hook(items(`<I N="y"/><I Remove="A;c"/>`)), show, "b1y"},
		{"added, then changed", list + hook(items(`<I Include="d"/><I Condition="'%(Identity)' == 'd'" M="4"/>`)), show, "a1;b1;c2x;d4"},
		{"metadata see earlier ones", hook(items(`<I Include="a" M="1" N="%(M)2"/>`)), show, "a112"},
		{"KeepMetadata", list + hook(items(`<J Include="@(I)" KeepMetadata="N"/>`)), "@(J->'%(Identity)%(M)%(N)')", "a;b;cx"},
		{"KeepDuplicates", list + hook(items(`<I Include="A;c;d;d" M="1" KeepDuplicates="false"/>`)), show, "a1;b1;c2x;c1;d1"},
		{"batches of a target", list + `<Target Name="T" BeforeTargets="Main" Outputs="%(I.M)">` + props(`<P>$(P)@(I)</P>`) + items(`<J Include="[$(P)]" Exclude="x"/>`) + `</Target>`,
			"@(J)", "[a;b];[c]"},
		{"outputs of a task", list + hook(`<Echo Items="@(I)" Condition="'%(M)' == '2'"><Output TaskParameter="Items" ItemName="J"/><Output TaskParameter="Items" PropertyName="P"/></Echo>`),
			"@(J->'%(N)') $(P)", "x c"},
		{"no inputs skip tasks, not groups", `<Target Name="T" BeforeTargets="Main" Inputs="@(None)" Outputs="out"><Exec/>` + props(`<P>1</P>`) + `</Target>`, "$(P)", "1"},
		{"metadata of no list", hook(props(`<P>%(M)</P>`)), "", "MSB4095"},
		{"metadata that an item lacks", list + hook(items(`<I Condition="'%(N)' == ''" M="3"/>`)), "", "MSB4096"},
	})
}

func TestWhatIsUnknownInTargets(t *testing.T) {
	const maybe = `Condition="'$(U)' == ''"`
	checkBuilt(t, []row{
		{"set under an unknown condition", unknown + hook(props(`<P `+maybe+`>1</P>`)), "$(P)", "unknown"},
		{"and not read", unknown + hook(props(`<P `+maybe+`>1</P><Q>2</Q>`)), "$(Q)", "2"},
		{"a target that may run", unknown + `<Target Name="T" BeforeTargets="Main" ` + maybe + `>` + items(`<I Include="a"/>`) + `</Target>`, "@(I)", "unknown"},
		{"metadata that may change", unknown + items(`<I Include="a" M="1"/>`) + hook(items(`<I M="2" `+maybe+`/>`)), "@(I->'%(M)')", "unknown"},
		{"leaves the names known", unknown + items(`<I Include="a" M="1"/>`) + hook(items(`<I M="2" `+maybe+`/>`)), "@(I)", "a"},
		{"batches of an unknown list", unknown + items(`<I Include="$(U)"/>`) + hook(items(`<J Include="%(I.Identity)"/>`)), "@(J)", "unknown"},
		{"an unknown parameter", unknown + hook(`<Echo Items="$(U)"><Output TaskParameter="Items" PropertyName="P"/></Echo>`), "$(P)", "unknown"},
		{"another task", hook(`<Exec Command="x"/>`), "", "unknown"},
		{"another task that may run", unknown + hook(`<Exec `+maybe+`/>`), "", "unknown"},
		{"another task that does not run", hook(`<Exec Condition="false"/>`), "$(Trail)", "Step Main"},
		{"another parameter", hook(`<Echo Loudly="true"/>`), "", "unknown"},
		{"a file's own task of the same name", `<UsingTask TaskName="Our.Echo"/>` + hook(`<Echo/>`), "", "unknown"},
		{"a property named by metadata", items(`<I Include="G"/>`) + hook(props(`<P>$(%(I.Identity))</P>`)), "$(P)", "unknown"},
	})
}

func TestTargetsStopAtTheirLimits(t *testing.T) {
	var chain strings.Builder
	for i := range 2 * maxTargetDepth {
		fmt.Fprintf(&chain, `<Target Name="T%d" DependsOnTargets="T%d"/>`, i, i+1)
	}
	var numbers strings.Builder
	for i := range 400 {
		fmt.Fprintf(&numbers, "%d;", i)
	}
	lists := items(`<I Include="` + numbers.String() + `"/><J Include="@(I)"/>`)
	for body, want := range map[string]string{
		chain.String() + `<Target Name="H" BeforeTargets="Main" DependsOnTargets="T0"/>`:                                       "limit of 500 targets",
		lists + `<Target Name="T" BeforeTargets="Main" Outputs="%(I.Identity)">` + props(`<P>%(J.Identity)</P>`) + `</Target>`: "limit of 100000 batches",
		lists + hook(items(strings.Repeat(`<I Include="@(I);@(I)"/>`, 30))):                                                    "limit of 96 MiB",
	} {
		if err := built(t, body).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the %s", err, want)
		}
	}
}
