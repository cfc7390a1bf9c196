package signature

import (
	"bytes"
	"cmp"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// systemCodeSigningRoots is where Fedora and its relatives keep theirs. The roots for TLS never count.
const systemCodeSigningRoots = "/etc/pki/ca-trust/extracted/pem/objsign-ca-bundle.pem"

var errUntrustedRoot = errors.New("its root is not trusted")

type chainKey struct {
	certificates [sha256.Size]byte
	usage        x509.ExtKeyUsage
}

// chain returns nil if a certificate leads to a trusted root, and errUntrustedRoot if it leads to another one.
// As in NuGet, the dates of the issuers do not count. Only Windows' own check looks at them, as they were at a time.
func (v *Verifier) chain(leaf *x509.Certificate, others []*x509.Certificate, usage x509.ExtKeyUsage, at time.Time) error {
	all := slices.Clone(leaf.Raw)
	for _, c := range others {
		all = append(all, c.Raw...)
	}
	return v.chains.Get(chainKey{sha256.Sum256(all), usage}, func() error {
		if !(period{at, at}).within(leaf) {
			at = leaf.NotAfter
		}
		options := x509.VerifyOptions{Roots: v.rootsFor(usage), Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{usage}, CurrentTime: at}
		ownRoots := x509.NewCertPool()
		for _, c := range others {
			if options.Intermediates.AddCert(undated(c)); bytes.Equal(c.RawIssuer, c.RawSubject) {
				ownRoots.AddCert(undated(c))
			}
		}
		_, err := leaf.Verify(options)
		if options.Roots = ownRoots; err != nil {
			if _, ownErr := leaf.Verify(options); ownErr == nil {
				return errUntrustedRoot
			}
		}
		return err
	})
}

func undated(c *x509.Certificate) *x509.Certificate {
	always := *c
	always.NotBefore, always.NotAfter = time.Time{}, time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)
	return &always
}

// rootsFor returns nil for the store of Windows, and elsewhere the roots that the .NET SDK would use.
func (v *Verifier) rootsFor(usage x509.ExtKeyUsage) *x509.CertPool {
	if runtime.GOOS == "windows" && v.useSystemRoots {
		return nil
	}
	return v.roots.Get(usage, func() *x509.CertPool {
		var data []byte
		name := "timestampctl.pem"
		if usage == x509.ExtKeyUsageCodeSigning {
			name = "codesignctl.pem"
			if v.useSystemRoots {
				data, _ = os.ReadFile(systemCodeSigningRoots)
			}
		}
		reads := inputs.NewDisk(v.env).Recorder()
		if root := dotnethost.Find(reads).Root; len(data) == 0 && root != "" {
			if sdks := dotnethost.SDKs(reads, root); len(sdks) > 0 {
				data, _ = os.ReadFile(filepath.Join(root, "sdk", sdks[len(sdks)-1].Original(), "trustedroots", name))
			}
		}
		roots := x509.NewCertPool()
		for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
			if c, err := x509.ParseCertificate(block.Bytes); err == nil {
				roots.AddCert(undated(c))
			}
		}
		return roots
	})
}

// checkCertificate has NuGet's demands on a certificate that signs.
func checkCertificate(c *x509.Certificate) *diag.Diagnostic {
	lifetimeSigning := asn1.ObjectIdentifier{1, 3, 6, 1, 4, 1, 311, 10, 3, 13}
	switch key, isRSA := c.PublicKey.(*rsa.PublicKey); {
	case !slices.Contains([]x509.SignatureAlgorithm{x509.SHA256WithRSA, x509.SHA384WithRSA, x509.SHA512WithRSA}, c.SignatureAlgorithm):
		return problem("NU3013", "The certificate of %s is not signed with RSA and SHA-2.", nameOf(c))
	case !isRSA || key.N.BitLen() < 2048:
		return problem("NU3014", "The certificate of %s has no RSA key of at least 2048 bits.", nameOf(c))
	case slices.ContainsFunc(c.UnknownExtKeyUsage, lifetimeSigning.Equal):
		return problem("NU3015", "The certificate of %s is for lifetime signing, which NuGet does not allow.", nameOf(c))
	case time.Now().Before(c.NotBefore):
		return problem("NU3017", "The certificate of %s is not valid yet. Check this machine's clock.", nameOf(c))
	}
	return nil
}

// standing is what is known of a signer whose signature holds.
type standing struct {
	signedIn  period
	untrusted *diag.Diagnostic // these two a repository's countersignature can make up for
	expired   *diag.Diagnostic
}

func (v *Verifier) standingOf(s *signer, m *message, allowUntrustedRoot bool) (found standing, _ *diag.Diagnostic) {
	if failure := checkCertificate(s.certificate); failure != nil {
		return found, failure
	}
	var noTime error
	if found.signedIn, noTime = v.signingTime(s); !found.signedIn.within(s.certificate) {
		if noTime == nil {
			noTime = errors.New("its timestamp is outside that time")
		}
		found.expired = problem("NU3037", "The certificate of %s was valid from %s to %s, and %v. Get a package that is signed anew.",
			nameOf(s.certificate), s.certificate.NotBefore.Format(time.DateOnly), s.certificate.NotAfter.Format(time.DateOnly), noTime)
	}
	const roots = "Off Windows, the trusted roots come with the .NET SDK."
	switch err := v.chain(s.certificate, m.certificates, x509.ExtKeyUsageCodeSigning, found.signedIn.to); {
	case errors.Is(err, errUntrustedRoot) && !allowUntrustedRoot:
		found.untrusted = problem("NU3018", `The certificate of %s does not lead to a trusted root. %s `+
			`To trust it all the same, set allowUntrustedRoot="true" on it under trustedSigners.`, nameOf(s.certificate), roots)
	case err != nil && !errors.Is(err, errUntrustedRoot):
		return found, problem("NU3012", "The certificate of %s has no valid chain for code signing (%v). %s", nameOf(s.certificate), err, roots)
	}
	return found, nil
}

// checkChains judges the primary signature. If its root is not trusted or its certificate has expired,
// a repository's countersignature that has neither fault stands for it.
func (v *Verifier) checkChains(m *message, repository *signer, trusted signerList) *diag.Diagnostic {
	primary, failure := v.standingOf(m.signer, m, trusted.allowsUntrustedRoot(m.signer))
	if failure != nil || primary.untrusted == nil && primary.expired == nil {
		return failure
	}
	if repository == nil || repository == m.signer {
		return cmp.Or(primary.untrusted, primary.expired)
	}
	counter, failure := v.standingOf(repository, m, trusted.allowsUntrustedRoot(repository))
	switch {
	case failure != nil || counter.untrusted != nil || counter.expired != nil:
		return cmp.Or(primary.untrusted, primary.expired)
	case !counter.signedIn.within(m.signer.certificate):
		return primary.expired
	}
	return nil
}
