package signature

import (
	"bytes"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"math/big"
	"slices"
	"time"
)

// period is when a signature was made, as far as that is proved.
type period struct{ from, to time.Time }

func (p period) within(c *x509.Certificate) bool {
	return !p.from.Before(c.NotBefore) && !p.to.After(c.NotAfter)
}

// timestampInfo is the start of RFC 3161's TSTInfo.
type timestampInfo struct {
	Version int
	Policy  asn1.ObjectIdentifier
	Imprint struct {
		Hash   pkix.AlgorithmIdentifier
		Digest []byte
	}
	Serial   *big.Int
	Time     time.Time `asn1:"generalized"`
	Accuracy struct {
		Seconds      int32 `asn1:"optional"`
		Milliseconds int32 `asn1:"optional,tag:0"`
	} `asn1:"optional"`
}

var errNoTimestamp = errors.New("it has no timestamp")

// signingTime returns the time in the signer's timestamp. Without a valid one it returns the present, and why.
func (v *Verifier) signingTime(s *signer) (period, error) {
	now := period{time.Now(), time.Now()}
	if len(s.unsigned[oidTimestamp]) == 0 {
		return now, errNoTimestamp
	}
	var info timestampInfo
	token, err := parseMessage(s.unsigned[oidTimestamp][0])
	if err != nil || token.contentType != oidTimestampInfo || decode(token.content, &info) != nil {
		return now, errors.New("its timestamp cannot be read")
	}
	authority := token.signer.certificate
	switch hash := hashes[info.Imprint.Hash.Algorithm.String()]; {
	case hash == 0 || !bytes.Equal(info.Imprint.Digest, digest(hash, s.value)):
		return now, errors.New("its timestamp is not for this signature")
	case !token.signer.verify() || checkCertificate(authority) != nil || !(period{info.Time, info.Time}).within(authority):
		return now, errors.New("its timestamp is not validly signed")
	case !slices.Contains(authority.ExtKeyUsage, x509.ExtKeyUsageTimeStamping),
		v.chain(authority, token.certificates, x509.ExtKeyUsageTimeStamping, info.Time) != nil:
		return now, errors.New("its timestamp is not from a trusted authority")
	}
	accuracy := (time.Duration(info.Accuracy.Seconds)*time.Second + time.Duration(info.Accuracy.Milliseconds)*time.Millisecond).Abs()
	return period{info.Time.Add(-accuracy), info.Time.Add(accuracy)}, nil
}
