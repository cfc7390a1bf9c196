// Package signature checks signed packages as NuGet does.
//
// A package must be what was signed. Where signatures are required, they must also hold, come from a trusted signer,
// and lead to a trusted root. Unlike NuGet it builds chains only then, and never asks whether a certificate was revoked.
//
// The CMS structures are declared here, over encoding/asn1 and crypto/x509. smallstep/pkcs7 reads no signer that is named
// by its key identifier, as NuGet names them, and verifies neither countersignatures nor timestamps.
package signature

import (
	"crypto"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// maxSize is far above a real signature.
const maxSize = 1 << 20

// Verifier lasts for one run, in which it reads the roots and builds each chain once. It is safe for concurrent use.
type Verifier struct {
	env            environ.Env
	log            func(*diag.Diagnostic)
	useSystemRoots bool
	sayRevocation  sync.Once

	roots  memo.Map[x509.ExtKeyUsage, *x509.CertPool]
	chains memo.Map[chainKey, error]
}

// NewVerifier reads nothing yet. log, which may be nil, gets notices.
func NewVerifier(env environ.Env, log func(*diag.Diagnostic)) *Verifier {
	return &Verifier{env: env, log: log, useSystemRoots: true}
}

// noteRevocation is for users whose NuGet would have asked.
func (v *Verifier) noteRevocation() {
	if v.log != nil && !strings.EqualFold(v.env.Get("NUGET_CERT_REVOCATION_MODE"), "offline") {
		v.log(diag.Infof(diag.Position{}, "Signatures are checked without asking whether a certificate was revoked. "+
			"NUGET_CERT_REVOCATION_MODE=offline hides this notice."))
	}
}

func problem(code, format string, args ...any) *diag.Diagnostic {
	return diag.Errorf(diag.Position{}, code, format, args...)
}

// Check returns an error unless the package, which is that of file, may be installed. trust may be nil.
func (v *Verifier) Check(archive *nupkg.Archive, file nupkg.File, trust *nugetconfig.Trust) (warnings []*diag.Diagnostic, err error) {
	c := check{Verifier: v}
	if trust != nil {
		c.trust = *trust
	}
	if !c.trust.Required && !enabled(v.env) {
		return nil, nil
	}
	if file.FeedSigning != nil {
		if c.feed, err = file.FeedSigning(); err != nil {
			return nil, err
		}
	}
	if failure := c.run(archive); failure != nil {
		return nil, failure
	}
	return c.warnings, nil
}

// check is that of one package.
type check struct {
	*Verifier
	trust    nugetconfig.Trust
	feed     nupkg.FeedSigning
	warnings []*diag.Diagnostic
}

// failIf returns a fault if it is fatal, and otherwise keeps it as a warning.
func (c *check) failIf(fatal bool, fault *diag.Diagnostic) *diag.Diagnostic {
	if fatal {
		return fault
	}
	c.warnings = append(c.warnings, diag.Warningf(fault.Position, fault.Code, "%s", fault.Message))
	return nil
}

func (c *check) run(archive *nupkg.Archive) *diag.Diagnostic {
	entry, signed := archive.Signature()
	switch {
	case !signed && c.trust.Required:
		return diag.Errorf(c.trust.Position, "NU3004", "It is not signed, and signatureValidationMode is require.")
	case !signed && c.feed.AllSigned:
		return problem("NU3004", "It is not signed, though its feed says that it signs all packages. Tell the feed's owner.")
	case !signed:
		return nil
	}
	der, err := archive.ReadFile(entry)
	if err != nil {
		return problem("", "Its signature cannot be unpacked: %w.", err)
	}
	s, err := parseSignature(der)
	if err != nil {
		return c.failIf(c.trust.Required, problem("NU3003", "Its signature cannot be read: %v.", err))
	}
	if sum := s.hash.New(); archive.WriteUnsigned(sum) != nil || base64.StdEncoding.EncodeToString(sum.Sum(nil)) != s.packageHash {
		return problem("NU3008", "It was changed after it was signed. Get it again from its publisher.")
	}
	if s.signer.certificate == nil || s.repository != nil && s.repository.certificate == nil {
		return c.failIf(c.trust.Required, problem("NU3010", "Its signature lacks a readable certificate of the signer."))
	}
	if !s.signer.verify() || s.repository != nil && s.repository != s.signer && !s.repository.verify() {
		if failure := c.failIf(c.trust.Required, problem("NU3012", "Its signature is forged or damaged. Get it again from its publisher.")); failure != nil {
			return failure
		}
	}
	if failure := c.checkSigners(s); failure != nil || !c.trust.Required {
		return failure
	}
	c.sayRevocation.Do(c.noteRevocation)
	return c.checkChains(s.message, s.repository, c.trust.Certificates)
}

// checkSigners holds the signers against the lists of the user and of the feed.
func (c *check) checkSigners(s *packageSignature) *diag.Diagnostic {
	fatal, trusted := c.trust.Required || c.feed.AllSigned, signerList(c.trust.Certificates)
	if (c.trust.Required || len(trusted) > 0) && !trusted.trusts(s.signer) && !trusted.trusts(s.repository) {
		signers := describe(s.signer)
		if s.repository != nil && s.repository != s.signer {
			signers += ", and by " + describe(s.repository)
		}
		if failure := c.failIf(fatal, diag.Errorf(c.trust.Position, "NU3034", "No entry of trustedSigners fits it. It is signed by %s.", signers)); failure != nil {
			return failure
		}
	}
	isOfFeed := func(listed string) bool {
		return s.repository != nil && strings.EqualFold(listed, fingerprint(s.repository.certificate, crypto.SHA256))
	}
	if (c.feed.AllSigned || len(c.feed.Fingerprints) > 0) && !slices.ContainsFunc(c.feed.Fingerprints, isOfFeed) {
		return c.failIf(fatal, problem("NU3034", "It is not signed with a certificate that its feed lists as its own. Tell the feed's owner."))
	}
	return nil
}

// packageSignature is the content of .signature.p7s.
type packageSignature struct {
	*message
	repository  *signer // may be nil, or the primary signer
	hash        crypto.Hash
	packageHash string // in base64
}

// parseSignature finds the line "<algorithm>-Hash:<base64>" in what was signed.
func parseSignature(der []byte) (s *packageSignature, err error) {
	if len(der) > maxSize {
		return nil, errors.New("it is larger than the limit of 1 MiB")
	}
	s = &packageSignature{}
	if s.message, err = parseMessage(der); err != nil {
		return nil, err
	}
	if s.repository, err = s.repositorySigner(); err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(s.content)) {
		algorithm, sum, _ := strings.Cut(strings.TrimSpace(line), "-Hash:")
		if s.hash, s.packageHash = hashes[algorithm], sum; s.hash != 0 && s.contentType == oidData {
			return s, nil
		}
	}
	return nil, errors.New("it has no hash of the package")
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
