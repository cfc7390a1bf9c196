package nugetlock

import (
	"errors"
	"io/fs"
	"time"

	"golang.org/x/sys/windows"
)

// tryLock returns nil when another holds the lock. On Windows NuGet's lock is a file opened without sharing,
// which the range locks of the flock library would not respect.
func tryLock(path string) (unlock func(), err error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	// Access is denied for a moment while the last holder's file is being deleted.
	for range 3000 {
		var handle windows.Handle
		handle, err = windows.CreateFile(name, windows.GENERIC_READ|windows.GENERIC_WRITE, 0, nil,
			windows.OPEN_ALWAYS, windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
		if err == nil {
			return func() { _ = windows.CloseHandle(handle) }, nil
		} else if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
			return nil, nil
		} else if !errors.Is(err, windows.ERROR_ACCESS_DENIED) {
			break
		}
		time.Sleep(pollInterval)
	}
	return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
}

// usesSystemTemp reports whether the process runs as SYSTEM, on a Windows that gives that account a temporary folder of its own.
func usesSystemTemp() bool {
	account, err := windows.GetCurrentProcessToken().GetTokenUser()
	return err == nil && account.User.Sid.IsWellKnown(windows.WinLocalSystemSid) &&
		windows.NewLazySystemDLL("kernel32.dll").NewProc("GetTempPath2W").Find() == nil
}
