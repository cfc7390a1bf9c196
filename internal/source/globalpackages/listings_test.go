package globalpackages

import (
	"os"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestListingsFollowTheDisk(t *testing.T) {
	m := newMachine(t, "lib/net8.0/a.dll")
	m.env = append(m.env, "NUGETTASK_CACHE="+t.TempDir())
	installed := m.install()
	var listed map[string]bool
	expect := func(own string, walks bool) {
		t.Helper()
		listings := NewListings(inputs.NewDisk(m.env), "listings")
		listings.Trust(listed)
		m.wantFiles(NewPool(Options{Env: m.env, Listings: listings}).Open(m.root, nil, nil).Find("my.a", beta), own)
		if listings.Save(true); listings.walked != walks {
			t.Errorf("walked is %v", listings.walked)
		}
	}
	settle := func() { time.Sleep(100 * time.Millisecond) } // Until the stamps alone count.
	settle()
	expect("lib/net8.0/a.dll", true)
	expect("lib/net8.0/a.dll", false)
	m.check(os.WriteFile(installed.file("lib/net8.0/b.dll"), nil, 0o666))
	expect("lib/net8.0/a.dll lib/net8.0/b.dll", true)
	m.check(os.Remove(installed.file("lib/net8.0/a.dll")))
	settle()
	expect("lib/net8.0/b.dll", true)
	expect("lib/net8.0/b.dll", false)

	listed = map[string]bool{installed.HashPath(): true}
	m.check(os.WriteFile(installed.file("lib/net8.0/c.dll"), nil, 0o666))
	expect("lib/net8.0/b.dll", false)
	m.check(os.WriteFile(installed.file("a.txt"), nil, 0o666))
	expect("a.txt lib/net8.0/b.dll lib/net8.0/c.dll", true)
}
