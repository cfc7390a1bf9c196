package nugetconfig

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"
)

// unprotect decrypts with the Data Protection API, for the current user and with NuGet's entropy.
func unprotect(sealed []byte) (string, error) {
	blob := func(data []byte) *windows.DataBlob {
		return &windows.DataBlob{Size: uint32(len(data)), Data: unsafe.SliceData(data)}
	}
	var out windows.DataBlob
	err := windows.CryptUnprotectData(blob(sealed), nil, blob([]byte("NuGet")), 0, nil, windows.CRYPTPROTECT_UI_FORBIDDEN, &out)
	if err != nil {
		return "", fmt.Errorf("it was encrypted for another user or machine (%w)", err)
	}
	defer func() { _, _ = windows.LocalFree(windows.Handle(unsafe.Pointer(out.Data))) }()
	return string(unsafe.Slice(out.Data, out.Size)), nil
}
