package web

import (
	"crypto/tls"
	"errors"
	"os"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// offerCertificate presents a source's client certificate to a server that asks for one.
func offerCertificate(security *tls.Config, certificate *nugetconfig.Certificate) error {
	if certificate == nil {
		return nil
	}
	loaded, err := loadCertificate(certificate)
	if err != nil {
		return Errorf(ErrRefused, "its client certificate, at %s, cannot be used: %s", certificate.Position, causeText(err))
	}
	security.Certificates = []tls.Certificate{loaded}
	return nil
}

func loadCertificate(certificate *nugetconfig.Certificate) (loaded tls.Certificate, err error) {
	if certificate.Path == "" {
		return loaded, errors.New("nugettask reads no certificate store, so export it to a .pfx file and name that in <fileCert>")
	}
	password, err := certificate.Password.Reveal()
	if err != nil {
		return loaded, err
	}
	data, err := os.ReadFile(certificate.Path)
	if err != nil {
		return loaded, err
	}
	key, leaf, issuers, err := pkcs12.DecodeChain(data, password)
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		return loaded, errors.New("its password is wrong")
	case err != nil:
		return loaded, errors.New("it is not a .pfx file with one private key; export it again")
	}
	loaded = tls.Certificate{PrivateKey: key, Leaf: leaf, Certificate: [][]byte{leaf.Raw}}
	for _, issuer := range issuers {
		loaded.Certificate = append(loaded.Certificate, issuer.Raw)
	}
	return loaded, nil
}
