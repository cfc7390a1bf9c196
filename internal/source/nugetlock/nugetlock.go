// Package nugetlock takes NuGet's own locks, so that NuGet and nugettask keep each other out of a package's folder.
//
// A lock is a file in NuGet's scratch folder, named after a hash of the path that it locks.
// The system releases it when its process ends.
package nugetlock

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"time"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
)

const (
	pollInterval = 10 * time.Millisecond
	longWait     = time.Second
)

// Locker takes locks. It is safe for concurrent use.
type Locker struct {
	folder func() (string, error)
	log    func(*diag.Diagnostic)
}

// New returns a Locker that tells log, which may be nil, of long waits. It touches nothing before the first lock.
func New(env environ.Env, log func(*diag.Diagnostic)) *Locker {
	return &Locker{sync.OnceValues(func() (string, error) { return makeFolder(env) }), log}
}

// Lock waits for the lock on an absolute path, for as long as ctx allows.
func (l *Locker) Lock(ctx context.Context, path string) (unlock func(), err error) {
	return l.wait(ctx, name(path), "Waiting for another process to finish with "+path, tryLock)
}

// wait calls try with a lock's file until it returns a way to unlock.
func (l *Locker) wait(ctx context.Context, name, notice string, try func(file string) (func(), error)) (unlock func(), err error) {
	folder, err := l.folder()
	if err != nil {
		return nil, fmt.Errorf("the folder for locks cannot be made; set NUGET_SCRATCH to one of your own: %w", err)
	}
	file := filepath.Join(folder, name)
	for waited := time.Duration(0); ; waited += pollInterval {
		if unlock, err := try(file); unlock != nil || err != nil {
			return unlock, err
		}
		if waited == longWait && l.log != nil {
			l.log(diag.Infof(diag.Position{}, "%s (it holds %s).", notice, file))
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}

// name returns the name of the lock on a path.
func name(path string) string {
	var utf32 []byte
	for _, c := range filepath.Clean(path) {
		if c != 'ı' && c != 'ſ' { // .NET's invariant culture never turns another letter into an ASCII one.
			c = unicode.ToUpper(c)
		}
		utf32 = binary.LittleEndian.AppendUint32(utf32, uint32(c))
	}
	sum := sha256.Sum256(utf32)
	return hex.EncodeToString(sum[:20])
}

func lockFolder(env environ.Env) string {
	if scratch := env.Get("NUGET_SCRATCH"); scratch != "" {
		return filepath.Join(scratch, "lock")
	}
	name := "NuGetScratch"
	if runtime.GOOS == "linux" {
		if account, err := user.LookupId(strconv.Itoa(os.Geteuid())); err == nil {
			name += account.Username
		}
	}
	return filepath.Join(TempDir(env), name, "lock")
}

// TempDir returns the folder for temporary files, as .NET chooses it.
func TempDir(env environ.Env) string {
	if runtime.GOOS == "windows" {
		return windowsTempDir(env, usesSystemTemp())
	}
	return cmp.Or(env.Get("TMPDIR"), "/tmp")
}

// windowsTempDir is GetTempPath2 for a given environment.
func windowsTempDir(env environ.Env, system bool) string {
	if system {
		return cmp.Or(env.Get("SystemTemp"), cmp.Or(env.Get("SystemRoot"), `C:\Windows`)+`\SystemTemp`)
	}
	return cmp.Or(env.Get("TMP"), env.Get("TEMP"), env.Get("USERPROFILE"), env.Get("WINDIR"))
}

func makeFolder(env environ.Env) (string, error) {
	folder := lockFolder(env)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	if runtime.GOOS == "linux" && env.Get("NUGET_SCRATCH") == "" {
		return folder, os.Chmod(filepath.Dir(folder), 0o700)
	}
	return folder, nil
}
