package signature

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	_ "crypto/sha512" // for crypto.SHA384 and crypto.SHA512
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"math/big"
)

// Object identifiers of RFC 5652, RFC 5126 and RFC 3161, and NuGet's own for owners.
const (
	oidData             = "1.2.840.113549.1.7.1"
	oidSignedData       = "1.2.840.113549.1.7.2"
	oidContentType      = "1.2.840.113549.1.9.3"
	oidMessageDigest    = "1.2.840.113549.1.9.4"
	oidCountersignature = "1.2.840.113549.1.9.6"
	oidTimestampInfo    = "1.2.840.113549.1.9.16.1.4"
	oidTimestamp        = "1.2.840.113549.1.9.16.2.14"
	oidCommitment       = "1.2.840.113549.1.9.16.2.16"
	oidAuthor           = "1.2.840.113549.1.9.16.6.1"
	oidRepository       = "1.2.840.113549.1.9.16.6.2"
	oidOwners           = "1.3.6.1.4.1.311.84.2.1.1.2"
)

// hashes are those that NuGet allows, by object identifier.
var hashes = map[string]crypto.Hash{
	"2.16.840.1.101.3.4.2.1": crypto.SHA256, "2.16.840.1.101.3.4.2.2": crypto.SHA384, "2.16.840.1.101.3.4.2.3": crypto.SHA512,
}

func digest(algorithm crypto.Hash, data []byte) []byte {
	sum := algorithm.New()
	sum.Write(data)
	return sum.Sum(nil)
}

// message is a CMS SignedData with one signer.
type message struct {
	contentType  string
	content      []byte
	certificates []*x509.Certificate
	signer       *signer
}

// signer is a SignerInfo, with what it signs. Nothing in it is to be believed before verify.
type signer struct {
	certificate      *x509.Certificate // nil if the message lacks it
	hash             crypto.Hash       // 0 for one that is not allowed
	content, value   []byte
	contentType      string // empty for a countersignature
	signedDER        []byte
	signed, unsigned attributes
}

// attributes holds the encoded values of each type.
type attributes map[string][][]byte

// only decodes an attribute that has exactly one value.
func (a attributes) only(oid string, into any) bool {
	return len(a[oid]) == 1 && decode(a[oid][0], into) == nil
}

func decode(der []byte, into any) error {
	rest, err := asn1.Unmarshal(der, into)
	if err == nil && len(rest) > 0 {
		return errors.New("data follows its end")
	}
	return err
}

func parseMessage(der []byte) (*message, error) {
	var outer struct {
		Type asn1.ObjectIdentifier
		Data struct {
			Version    int
			Algorithms asn1.RawValue
			Content    struct {
				Type  asn1.ObjectIdentifier
				Bytes []byte `asn1:"explicit,tag:0"`
			}
			Certificates []asn1.RawValue `asn1:"optional,tag:0"`
			Revocations  []asn1.RawValue `asn1:"optional,tag:1"`
			Signers      []asn1.RawValue `asn1:"set"`
		} `asn1:"explicit,tag:0"`
	}
	if decode(der, &outer) != nil || outer.Type.String() != oidSignedData {
		return nil, errors.New("it is not signed data in DER")
	}
	if len(outer.Data.Signers) != 1 {
		return nil, errors.New("it does not have exactly one signer")
	}
	m := &message{contentType: outer.Data.Content.Type.String(), content: outer.Data.Content.Bytes}
	for _, raw := range outer.Data.Certificates {
		// Timestamps carry attribute certificates too. One that is needed and unreadable is missed later.
		if certificate, err := x509.ParseCertificate(raw.FullBytes); err == nil {
			m.certificates = append(m.certificates, certificate)
		}
	}
	var err error
	m.signer, err = m.parseSigner(outer.Data.Signers[0].FullBytes, m.contentType, m.content)
	return m, err
}

func (m *message) parseSigner(der []byte, contentType string, content []byte) (*signer, error) {
	var info struct {
		Version   int
		ID        asn1.RawValue
		Hash      pkix.AlgorithmIdentifier
		Signed    asn1.RawValue `asn1:"tag:0"`
		Algorithm pkix.AlgorithmIdentifier
		Value     []byte
		Unsigned  asn1.RawValue `asn1:"optional,tag:1"`
	}
	errSigner := errors.New("a signer in it is malformed")
	if decode(der, &info) != nil {
		return nil, errSigner
	}
	signed, signedErr := parseAttributes(info.Signed.Bytes)
	unsigned, err := parseAttributes(info.Unsigned.Bytes)
	if signedErr != nil || err != nil {
		return nil, errSigner
	}
	const setTag = 0x31 // The attributes are signed as a SET, not under the tag that they have here.
	return &signer{
		certificate: m.find(info.ID), hash: hashes[info.Hash.Algorithm.String()], content: content, contentType: contentType, value: info.Value,
		signedDER: append([]byte{setTag}, info.Signed.FullBytes[1:]...), signed: signed, unsigned: unsigned,
	}, nil
}

func parseAttributes(der []byte) (found attributes, err error) {
	for found = (attributes{}); len(der) > 0; {
		var attribute struct {
			Type   asn1.ObjectIdentifier
			Values []asn1.RawValue `asn1:"set"`
		}
		if der, err = asn1.Unmarshal(der, &attribute); err != nil {
			return nil, err
		}
		oid := attribute.Type.String()
		for _, value := range attribute.Values {
			found[oid] = append(found[oid], value.FullBytes)
		}
	}
	return found, nil
}

// find takes a subject key identifier, or an issuer and a serial number.
func (m *message) find(id asn1.RawValue) *x509.Certificate {
	var named struct {
		Issuer asn1.RawValue
		Serial *big.Int
	}
	byName := decode(id.FullBytes, &named) == nil
	for _, c := range m.certificates {
		if byName && bytes.Equal(c.RawIssuer, named.Issuer.FullBytes) && c.SerialNumber.Cmp(named.Serial) == 0 ||
			id.Class == asn1.ClassContextSpecific && len(id.Bytes) > 0 && bytes.Equal(c.SubjectKeyId, id.Bytes) {
			return c
		}
	}
	return nil
}

// verify reports whether the key of the signer's certificate has signed the content.
func (s *signer) verify() bool {
	var signedDigest []byte
	var signedType asn1.ObjectIdentifier
	switch {
	case s.certificate == nil || s.hash == 0:
		return false
	case !s.signed.only(oidMessageDigest, &signedDigest) || !bytes.Equal(signedDigest, digest(s.hash, s.content)):
		return false
	case s.contentType != "" && (!s.signed.only(oidContentType, &signedType) || signedType.String() != s.contentType):
		return false
	}
	switch key := s.certificate.PublicKey.(type) {
	case *rsa.PublicKey:
		const maxBits = 16384 // The time grows with the square of the size.
		return key.N.BitLen() <= maxBits && rsa.VerifyPKCS1v15(key, s.hash, digest(s.hash, s.signedDER), s.value) == nil
	case *ecdsa.PublicKey:
		return ecdsa.VerifyASN1(key, digest(s.hash, s.signedDER), s.value)
	}
	return false
}

// role is oidAuthor, oidRepository or something else.
func (s *signer) role() string {
	var commitment struct{ Type asn1.ObjectIdentifier }
	if !s.signed.only(oidCommitment, &commitment) {
		return ""
	}
	return commitment.Type.String()
}

func (s *signer) owners() (names []string) {
	if !s.signed.only(oidOwners, &names) {
		return nil
	}
	return names
}

// repositorySigner returns the signature of a repository, which is the primary one or its countersignature, or nil.
func (m *message) repositorySigner() (found *signer, err error) {
	if m.signer.role() == oidRepository {
		found = m.signer
	}
	for _, der := range m.signer.unsigned[oidCountersignature] {
		switch counter, err := m.parseSigner(der, "", m.signer.value); {
		case err != nil:
			return nil, err
		case counter.role() != oidRepository:
		case found != nil:
			return nil, errors.New("it has more than one signature of a repository")
		default:
			found = counter
		}
	}
	return found, nil
}
