//go:build cgo || !linux || !amd64

package start

func takeOver() (isScouted bool) { return false }
