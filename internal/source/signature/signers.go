package signature

import (
	"crypto"
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

var hashesByName = map[string]crypto.Hash{"SHA256": crypto.SHA256, "SHA384": crypto.SHA384, "SHA512": crypto.SHA512}

func fingerprint(c *x509.Certificate, algorithm crypto.Hash) string {
	return strings.ToUpper(hex.EncodeToString(digest(algorithm, c.Raw)))
}

func nameOf(c *x509.Certificate) string { return fmt.Sprintf("%q", c.Subject.CommonName) }

// signerList is the certificates under trustedSigners.
type signerList []nugetconfig.TrustedCertificate

// naming returns the entries for a signer's certificate.
func (l signerList) naming(s *signer) (found signerList) {
	for _, entry := range l {
		if algorithm := hashesByName[entry.HashAlgorithm]; algorithm != 0 && strings.EqualFold(entry.Fingerprint, fingerprint(s.certificate, algorithm)) {
			found = append(found, entry)
		}
	}
	return found
}

// trusts takes a signer that may be nil. As in NuGet, the owners of all entries for one certificate make one list.
func (l signerList) trusts(s *signer) bool {
	if s == nil {
		return false
	}
	var listed bool
	var owners []string
	for _, entry := range l.naming(s) {
		if entry.OfRepository && s.role() == oidRepository || !entry.OfRepository && s.role() == oidAuthor {
			listed, owners = true, append(owners, entry.Owners...)
		}
	}
	return listed && (owners == nil || slices.ContainsFunc(s.owners(), func(owner string) bool { return slices.Contains(owners, owner) }))
}

// allowsUntrustedRoot needs all entries for the certificate to agree.
func (l signerList) allowsUntrustedRoot(s *signer) bool {
	entries := l.naming(s)
	return entries != nil && !slices.ContainsFunc(entries, func(entry nugetconfig.TrustedCertificate) bool { return !entry.AllowUntrustedRoot })
}

// describe gives what an entry under trustedSigners would need.
func describe(s *signer) string {
	kind := map[string]string{oidAuthor: "the author ", oidRepository: "the repository "}[s.role()]
	text := fmt.Sprintf("%s%s (SHA256 %s)", kind, nameOf(s.certificate), fingerprint(s.certificate, crypto.SHA256))
	if owners := s.owners(); owners != nil {
		text += " for the owners " + strings.Join(owners, ";")
	}
	return text
}
