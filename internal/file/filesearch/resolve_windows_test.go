package filesearch

import "testing"

func TestResolveOnWindows(t *testing.T) {
	for _, c := range [][3]string{
		{`C:\work`, `\Dev\X`, `C:\Dev\X`},
		{`C:\work`, `/Dev/X`, `C:\Dev\X`},
		{`C:\work`, `c:All.sln`, `C:\work\All.sln`},
		{`C:\work`, `C:`, `C:\work`},
		{`C:\work`, `D:`, `D:\`},
		{`C:\work`, `D:..\out`, `D:\out`},
		{`C:\work`, `D:/a/../b`, `D:\b`},
		{`C:\work`, `//server/share/a/../b`, `\\server\share\b`},
		{`C:\work`, `\\?\D:\long`, `\\?\D:\long`},
		{`C:\work`, `\\?\UNC\server\share\long`, `\\?\UNC\server\share\long`},
		{`\\server\share\work`, `\pk`, `\\server\share\pk`},
		{`\\server\share\work`, `..\..\pk`, `\\server\share\pk`},
	} {
		if got := Resolve(c[0], c[1]); got != c[2] {
			t.Errorf("%s in %s: got %s, want %s", c[1], c[0], got, c[2])
		}
	}
}
