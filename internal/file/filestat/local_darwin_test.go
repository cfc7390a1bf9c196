package filestat

import "testing"

func TestOnlyApplesDisksAreLocal(t *testing.T) {
	if disk, devices := IsLocal("/"), IsLocal("/dev"); !disk || devices {
		t.Errorf("got %t for the system's disk, and %t for devfs", disk, devices)
	}
}
