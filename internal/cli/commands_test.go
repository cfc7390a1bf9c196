package cli

import "testing"

func TestEachCommandIsMadeAloneByItsName(t *testing.T) {
	for _, c := range commands() {
		if got := commandsFor([]string{c.name}); len(got) != 1 || got[0].name != c.name {
			t.Errorf("%s gives %d commands, and first %s", c.name, len(got), got[0].name)
		}
	}
}
