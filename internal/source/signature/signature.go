// Package signature checks signed packages as NuGet does by default: a package must be what was signed,
// whoever signed it.
//
// Like NuGet in that mode it lets a package pass whose signature is unreadable or from an unknown signer.
// Unlike NuGet it does not ask whether a certificate was revoked, and it builds no chains of trust,
// so it refuses signatureValidationMode=require by name.
package signature

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/asn1"
	"encoding/base64"
	"hash"
	"runtime"
	"strings"

	"github.com/smallstep/pkcs7"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Limits, far above a real signature. The decoder's time grows with the square of the depth.
const (
	maxSize  = 1 << 20
	maxDepth = 64
)

// Check returns an error unless the package may be installed. trust is nil unless signatures are required.
func Check(archive *nupkg.Archive, trust *nugetconfig.Trust, env environ.Env) error {
	entry, signed := archive.Signature()
	switch {
	case trust != nil && !signed:
		return diag.Errorf(trust.Position, "NU3004", "It is not signed, and signatureValidationMode is require.")
	case trust != nil:
		return diag.Errorf(trust.Position, "", "signatureValidationMode is require, and nugettask cannot check trustedSigners. "+
			"Install the packages once with dotnet restore, or set the mode to accept.")
	case !signed || !enabled(env):
		return nil
	}
	signature, err := archive.ReadFile(entry)
	if err != nil {
		return err
	}
	sum, want := signedHash(signature)
	if sum == nil {
		return nil
	}
	if archive.WriteUnsigned(sum) != nil || base64.StdEncoding.EncodeToString(sum.Sum(nil)) != want {
		return diag.Errorf(diag.Position{}, "NU3008", "It was changed after it was signed. Get it again from its publisher.")
	}
	return nil
}

// enabled has the defaults of the .NET SDK.
func enabled(env environ.Env) bool {
	setting := strings.ToLower(env.Get("DOTNET_NUGET_SIGNATURE_VERIFICATION"))
	switch runtime.GOOS {
	case "windows":
		return true
	case "darwin":
		return setting == "true"
	}
	return setting != "false"
}

// signedHash finds the line "<algorithm>-Hash:<base64>" in what was signed. It returns nil if there is none that it knows.
func signedHash(signature []byte) (sum hash.Hash, want string) {
	if len(signature) > maxSize || !isShallow(signature, maxDepth) {
		return nil, ""
	}
	message, err := pkcs7.Parse(signature)
	if err != nil {
		return nil, ""
	}
	for line := range strings.Lines(string(message.Content)) {
		algorithm, want, _ := strings.Cut(strings.TrimSpace(line), "-Hash:")
		switch algorithm {
		case "2.16.840.1.101.3.4.2.1":
			return sha256.New(), want
		case "2.16.840.1.101.3.4.2.2":
			return sha512.New384(), want
		case "2.16.840.1.101.3.4.2.3":
			return sha512.New(), want
		}
	}
	return nil, ""
}

// isShallow reports whether der is well formed, and nested no deeper than depth.
func isShallow(der []byte, depth int) bool {
	for len(der) > 0 {
		var value asn1.RawValue
		var err error
		if der, err = asn1.Unmarshal(der, &value); err != nil || value.IsCompound && (depth == 0 || !isShallow(value.Bytes, depth-1)) {
			return false
		}
	}
	return true
}
