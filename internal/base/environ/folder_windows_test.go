package environ

import "testing"

func TestEachDriveHasAWorkingFolder(t *testing.T) {
	env := Env{`=C:=C:\old`, `=D:=D:\drop`}
	for path, want := range map[string]string{`d:out`: `D:\drop`, `C:out`: `C:\work`, `E:out`: `C:\work`, `out`: `C:\work`} {
		if got := env.BaseOf(`C:\work`, path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
