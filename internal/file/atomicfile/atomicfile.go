// Package atomicfile writes a file beside its place and renames it there, so that readers
// see the old content or the new, whenever the process is killed. It does not sync:
// everything that we write can be made again after a power cut.
package atomicfile

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

// File is a file that is not in its place yet.
type File struct {
	*os.File
	path      string
	committed bool
	release   func() // of the hold that keeps Sweep away; may be nil
}

// Create starts a new file for path, and makes its folder if need be. The caller defers Discard.
func Create(path string, perm fs.FileMode) (*File, error) {
	for {
		file, err := createUnheld(path, perm)
		if err != nil || file.hold() {
			return file, err
		}
		file.Discard()
	}
}

func createUnheld(path string, perm fs.FileMode) (*File, error) {
	folder, _ := filepath.Split(path)
	temporary := folder + temporaryPrefix + strconv.FormatUint(rand.Uint64(), 36) + temporarySuffix
	const flags = os.O_RDWR | os.O_CREATE | os.O_EXCL | filestat.NoPolling
	file, err := os.OpenFile(temporary, flags, perm)
	if errors.Is(err, fs.ErrNotExist) {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return nil, err
		}
		file, err = os.OpenFile(temporary, flags, perm)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	return &File{File: file, path: path}, nil
}

// Commit closes the file and puts it in its place.
func (f *File) Commit() error {
	if err := f.Close(); err != nil {
		return err
	}
	err := Rename(f.Name(), f.path)
	f.committed = err == nil
	return err
}

// Discard removes the file unless it was committed.
func (f *File) Discard() {
	if !f.committed {
		_ = f.Close()
		_ = os.Remove(f.Name())
	}
	if f.release != nil {
		f.release()
		f.release = nil
	}
}

// Rename is os.Rename, with patience for the scanners and indexers that hold files open on Windows.
func Rename(from, to string) error {
	// Unlike os.Rename, this may put a folder in the place of an empty one.
	if runtime.GOOS != "windows" && syscall.Rename(from, to) == nil {
		return nil
	}
	err := os.Rename(from, to)
	for wait := time.Millisecond; err != nil && runtime.GOOS == "windows" && wait < time.Second; wait *= 2 {
		time.Sleep(wait)
		err = os.Rename(from, to)
	}
	return err
}

// Write replaces the file at path with data.
func Write(path string, data []byte) error {
	// Holding the file would double the system calls, and a Sweep at this very moment is rare.
	err := write(createUnheld, path, data)
	if errors.Is(err, fs.ErrNotExist) {
		return write(Create, path, data)
	}
	return err
}

func write(create func(string, fs.FileMode) (*File, error), path string, data []byte) error {
	file, err := create(path, 0o666)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.Write(data); err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	return file.Commit()
}

// Update is Write, but leaves a file alone that already holds data, so that it wakes neither MSBuild nor a watcher.
func Update(path string, data []byte) (written bool, err error) {
	if Holds(path, data) {
		return false, nil
	}
	return true, Write(path, data)
}

// Holds reports whether the file at path has exactly this content.
func Holds(path string, data []byte) bool {
	if info, err := os.Stat(path); err != nil || info.Size() != int64(len(data)) {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, data)
}

// IsOutOfRoom reports whether an error comes from a full disk or a quota.
func IsOutOfRoom(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) ||
		runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}
