package engine

import (
	"context"
	"crypto/sha512"
	"encoding/base64"
	"io"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/zipwriter"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

type progressFunc = func(packagePath string, done, total int64)

// write puts a checked plan on disk. The size is above 0 once the archive is in place, even if installing it then fails.
func (p *plan) write(ctx context.Context, reads *inputs.Recorder, progress progressFunc) (size int64, err error) {
	installedManifest := filepath.Join(filepath.Dir(p.output), strings.ToLower(p.manifest.ID)+".nuspec")
	if p.install && strings.EqualFold(installedManifest, p.manifestPath) {
		return 0, diag.Errorf(diag.In(p.manifestPath), "NU5001", "installing the package here would overwrite its manifest; choose another output folder")
	}
	atomicfile.Sweep(filepath.Dir(p.output))
	out, err := atomicfile.Create(p.output, 0o666)
	if err != nil {
		return 0, writeError(p, err)
	}
	defer out.Discard()
	var tell func(done, total int64)
	if progress != nil {
		tell = func(done, total int64) { progress(p.output, done, total) }
	}
	size, err = zipwriter.Write(ctx, out, p.zipEntries(), tell)
	var hash []byte
	if err == nil && p.install {
		hash, err = hashOf(io.NewSectionReader(out, 0, size))
	}
	if err == nil {
		err = out.Commit()
	}
	if err != nil {
		return 0, writeError(p, err)
	}
	reads.Made(p.output)
	if !p.install {
		return size, nil
	}
	if err := reads.WriteFile(installedManifest, p.manifest.Encode(nuspec.SchemaOriginal)); err != nil {
		return size, err
	}
	return size, reads.WriteFile(p.output+".sha512", hash)
}

func writeError(p *plan, err error) error {
	return diag.Errorf(diag.In(p.output), "", "cannot write the package: %w", err)
}

// hashOf returns a SHA-512 in base64.
func hashOf(content io.Reader) ([]byte, error) {
	hash := sha512.New()
	_, err := io.Copy(hash, content)
	return base64.StdEncoding.AppendEncode(nil, hash.Sum(nil)), err
}
