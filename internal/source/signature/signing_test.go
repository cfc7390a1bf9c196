package signature

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/base64"
	"math/big"
	"slices"
	"sync"
	"time"
)

// This file signs packages, for the tests.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const sha256OID = "2.16.840.1.101.3.4.2.1"

// Making a key is slow, so all certificates have the first, and forgers the second.
var keys = sync.OnceValue(func() [2]*rsa.PrivateKey {
	return [2]*rsa.PrivateKey{must(rsa.GenerateKey(rand.Reader, 2048)), must(rsa.GenerateKey(rand.Reader, 2048))}
})

func year(n int) time.Time { return time.Date(n, time.June, 1, 0, 0, 0, 0, time.UTC) }

// issue makes a certificate that is valid from 2010, or a root if issuer is nil.
func issue(name string, issuer *x509.Certificate, until int, usages ...x509.ExtKeyUsage) *x509.Certificate {
	c := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, SubjectKeyId: []byte(name), NotBefore: year(2010), NotAfter: year(until),
		ExtKeyUsage: usages, IsCA: issuer == nil, BasicConstraintsValid: true,
	}
	if issuer == nil {
		issuer = c
	}
	return must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, c, issuer, keys()[0].Public(), keys()[0]))))
}

func encode(value any) []byte { return must(asn1.Marshal(value)) }

func compound(class, tag int, parts ...[]byte) []byte {
	return encode(asn1.RawValue{Class: class, Tag: tag, IsCompound: true, Bytes: slices.Concat(parts...)})
}
func sequence(parts ...[]byte) []byte {
	return compound(asn1.ClassUniversal, asn1.TagSequence, parts...)
}
func set(parts ...[]byte) []byte { return compound(asn1.ClassUniversal, asn1.TagSet, parts...) }
func tagged(tag int, parts ...[]byte) []byte {
	return compound(asn1.ClassContextSpecific, tag, parts...)
}

func oid(text string) []byte {
	return encode(asn1.RawValue{Tag: asn1.TagOID, Bytes: must(must(x509.ParseOID(text)).MarshalBinary())})
}

func attribute(kind string, value []byte) []byte { return sequence(oid(kind), set(value)) }

// signing describes a signature.
type signing struct {
	certificate *x509.Certificate
	role        string
	owners      []string
	forged      bool
	stamp       *stamping
	counter     *signing
}

type stamping struct {
	signing
	at       time.Time
	borrowed bool // from another signature
}

func (s signing) signerInfo(contentType string, content []byte, certificates [][]byte) []byte {
	signed := [][]byte{attribute(oidMessageDigest, encode(digest(crypto.SHA256, content)))}
	if contentType != "" {
		signed = append(signed, attribute(oidContentType, oid(contentType)))
	}
	id := sequence(s.certificate.RawIssuer, encode(s.certificate.SerialNumber))
	if s.role != "" {
		signed = append(signed, attribute(oidCommitment, sequence(oid(s.role))))
		id = encode(asn1.RawValue{Class: asn1.ClassContextSpecific, Bytes: s.certificate.SubjectKeyId})
	}
	if s.owners != nil {
		signed = append(signed, attribute(oidOwners, encode(s.owners)))
	}
	key := keys()[0]
	if s.forged {
		key = keys()[1]
	}
	value := must(rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest(crypto.SHA256, set(signed...))))
	var unsigned [][]byte
	if s.stamp != nil {
		imprint := digest(crypto.SHA256, value)
		if s.stamp.borrowed {
			imprint[0]++
		}
		info := sequence(encode(1), oid("1.2.3"), sequence(sequence(oid(sha256OID)), encode(imprint)), encode(big.NewInt(1)),
			must(asn1.MarshalWithParams(s.stamp.at, "generalized")))
		unsigned = append(unsigned, attribute(oidTimestamp, s.stamp.message(oidTimestampInfo, info, certificates)))
	}
	if s.counter != nil {
		unsigned = append(unsigned, attribute(oidCountersignature, s.counter.signerInfo("", value, certificates)))
	}
	return sequence(encode(3), id, sequence(oid(sha256OID)), tagged(0, signed...), sequence(oid("1.2.840.113549.1.1.1")), encode(value), tagged(1, unsigned...))
}

func (s signing) message(contentType string, content []byte, certificates [][]byte) []byte {
	return sequence(oid(oidSignedData), tagged(0, sequence(encode(3), set(), sequence(oid(contentType), tagged(0, encode(content))),
		tagged(0, certificates...), set(s.signerInfo(contentType, content, certificates)))))
}

// sign returns the content of .signature.p7s for an archive.
func (s signing) sign(archive []byte, certificates ...*x509.Certificate) []byte {
	var raw [][]byte
	for _, c := range certificates {
		raw = append(raw, c.Raw)
	}
	content := "Version:1\n\n" + sha256OID + "-Hash:" + base64.StdEncoding.EncodeToString(digest(crypto.SHA256, archive)) + "\n\n"
	return s.message(oidData, []byte(content), raw)
}
