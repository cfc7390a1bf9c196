package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/nugettask/nugettask/internal/command/inittargets"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/pack"
)

const checksumsName = "SHA256SUMS"

type target struct{ system, architecture string }

func (t target) binary() string {
	if t.system == "windows" {
		return program + ".exe"
	}
	return program
}

// runtimeID is the target's name in .NET.
func (t target) runtimeID() string { return rid.Of(t.system, t.architecture) }

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// write makes all files of the release, and the checksums last.
func (r release) write(ctx context.Context, compile func(context.Context, target, string) error) error {
	stage, err := os.MkdirTemp("", "release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	documents, err := r.documents()
	if err != nil {
		return err
	}
	var made []string
	for _, t := range r.targets {
		binary := filepath.Join(stage, "tools", t.runtimeID(), t.binary())
		if err := errors.Join(compile(ctx, t, binary), os.Chmod(binary, 0o755)); err != nil {
			return err
		}
		archive, err := r.writeArchive(t, binary, documents)
		if err != nil {
			return err
		}
		made = append(made, archive)
	}
	nupkg, err := r.writePackage(ctx, stage, documents)
	if err != nil {
		return err
	}
	return r.writeChecksums(append(made, nupkg))
}

// documents have the same line ends whatever git has made of them.
func (r release) documents() (files []file, err error) {
	for _, name := range []string{"LICENSE", "README.md"} {
		data, err := os.ReadFile(filepath.Join(r.root, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, 0o644, bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))})
	}
	return files, nil
}

func (r release) writeArchive(t target, binary string, documents []file) (string, error) {
	data, err := os.ReadFile(binary)
	if err != nil {
		return "", err
	}
	extension, encode := ".tar.gz", r.tarGz
	if t.system == "windows" {
		extension, encode = ".zip", r.zip
	}
	if data, err = encode(append([]file{{t.binary(), 0o755, data}}, documents...)); err != nil {
		return "", err
	}
	path := filepath.Join(r.out, fmt.Sprintf("%s_%s_%s_%s%s", program, r.version, t.system, t.architecture, extension))
	return path, atomicfile.Write(path, data)
}

func (r release) tarGz(files []file) ([]byte, error) {
	var out bytes.Buffer
	packed := gzip.NewWriter(&out)
	archive := tar.NewWriter(packed)
	for _, f := range files {
		if err := archive.WriteHeader(&tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: r.date}); err != nil {
			return nil, err
		}
		if _, err := archive.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), packed.Close())
	return out.Bytes(), err
}

func (r release) zip(files []file) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: r.date}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := entry.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}

func (r release) writePackage(ctx context.Context, stage string, documents []file) (string, error) {
	for _, f := range append(documents, file{name: "tools/" + inittargets.Name, data: inittargets.Content()}) {
		if err := atomicfile.Write(filepath.Join(stage, f.name), f.data); err != nil {
			return "", err
		}
	}
	result, err := pack.Run(ctx, pack.Options{
		Dir: r.root, Input: filepath.Join("tools", "release", program+".nuspec"), BasePath: stage, OutputDir: r.out,
		Version: r.version, Timestamp: strconv.FormatInt(r.date.Unix(), 10),
		Properties: map[string]string{"commit": r.commit, "TreatWarningsAsErrors": "true"},
	})
	if err != nil {
		return "", err
	}
	return result.Packages[0].Path, nil
}

// writeChecksums writes what sha256sum --check reads.
func (r release) writeChecksums(paths []string) error {
	var list []byte
	for _, path := range slices.Sorted(slices.Values(paths)) {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		list = fmt.Appendf(list, "%x  %s\n", sha256.Sum256(data), filepath.Base(path))
	}
	return atomicfile.Write(filepath.Join(r.out, checksumsName), list)
}
