package nugetconfig

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Trust is what a configuration says about signatures.
type Trust struct {
	Required     bool          // signatureValidationMode is require: each package must come from one of the signers
	Position     diag.Position // of that setting
	Certificates []TrustedCertificate
}

// TrustedCertificate is a <certificate> of an <author> or a <repository> under trustedSigners.
type TrustedCertificate struct {
	Fingerprint        string
	HashAlgorithm      string // in upper case
	AllowUntrustedRoot bool
	OfRepository       bool
	Owners             []string // of whom a repository's package must have one; nil for any
}

// newTrust returns nil if the configuration says nothing.
func newTrust(merged sections, get getenv) *Trust {
	var trust Trust
	if mode := merged.find("config", "signatureValidationMode"); strings.EqualFold(strings.TrimSpace(mode.value(get)), "require") {
		trust.Required, trust.Position = true, mode.Position
	}
	for _, signer := range merged["trustedSigners"] {
		if is(signer.Element, "author") || is(signer.Element, "repository") {
			trust.Certificates = append(trust.Certificates, certificatesOf(signer.Element)...)
		}
	}
	if !trust.Required && trust.Certificates == nil {
		return nil
	}
	return &trust
}

func certificatesOf(signer *xmlfile.Element) (found []TrustedCertificate) {
	var owners []string
	for _, child := range signer.Children {
		if is(child, "owners") && is(signer, "repository") {
			for owner := range strings.SplitSeq(child.Text(), ";") {
				owners = append(owners, strings.TrimSpace(owner))
			}
		}
	}
	for _, child := range signer.Children {
		if is(child, "certificate") {
			found = append(found, TrustedCertificate{
				Fingerprint: strings.TrimSpace(attr(child, "fingerprint")), HashAlgorithm: strings.ToUpper(strings.TrimSpace(attr(child, "hashAlgorithm"))),
				AllowUntrustedRoot: isTrue(attr(child, "allowUntrustedRoot")), OfRepository: is(signer, "repository"), Owners: owners,
			})
		}
	}
	return found
}
