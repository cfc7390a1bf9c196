package signature

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/asn1"
	"encoding/base64"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/smallstep/pkcs7"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sign(t *testing.T, archive []byte) feedtest.Entry {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{}
	certificate := must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))))
	sum := sha256.Sum256(archive)
	message := must(pkcs7.NewSignedData([]byte("Version:1\n\n2.16.840.1.101.3.4.2.1-Hash:" + base64.StdEncoding.EncodeToString(sum[:]) + "\n\n")))
	message.SetDigestAlgorithm(pkcs7.OIDDigestAlgorithmSHA256)
	if err := message.AddSigner(certificate, key, pkcs7.SignerInfoConfig{}); err != nil {
		t.Fatal(err)
	}
	return feedtest.Entry{Name: ".signature.p7s", Content: string(must(message.Finish()))}
}

func TestCheck(t *testing.T) {
	manifest, file := feedtest.Entry{Name: "A.nuspec"}, feedtest.Entry{Name: "a.dll", Content: "good"}
	changed := feedtest.Entry{Name: "a.dll", Content: "evil"}
	unsigned := feedtest.Zip(manifest, file)
	signature := sign(t, unsigned)
	switchedOff := ""
	if runtime.GOOS == "windows" {
		switchedOff = "NU3008"
	}
	for name, c := range map[string]struct {
		archive      []byte
		trust        *nugetconfig.Trust
		verify, want string
	}{
		"unsigned":           {unsigned, nil, "true", ""},
		"intact":             {feedtest.Zip(manifest, file, signature), nil, "true", ""},
		"changed":            {feedtest.Zip(manifest, changed, signature), nil, "TRUE", "NU3008"},
		"added to":           {feedtest.Zip(manifest, file, signature, feedtest.Entry{Name: "b.dll"}), nil, "true", "NU3008"},
		"signed twice":       {feedtest.Zip(manifest, file, signature, signature), nil, "true", "NU3008"},
		"checks are off":     {feedtest.Zip(manifest, changed, signature), nil, "false", switchedOff},
		"unreadable":         {feedtest.Zip(manifest, file, feedtest.Entry{Name: signature.Name, Content: "0"}), nil, "true", ""},
		"required, unsigned": {unsigned, &nugetconfig.Trust{}, "false", "NU3004"},
		"required, signed":   {feedtest.Zip(manifest, file, signature), &nugetconfig.Trust{}, "true", "signatureValidationMode is require"},
	} {
		path := filepath.Join(t.TempDir(), "a.nupkg")
		if err := os.WriteFile(path, c.archive, 0o666); err != nil {
			t.Fatal(err)
		}
		archive := must(nupkg.Open(path))
		err := Check(archive, c.trust, environ.Env{"DOTNET_NUGET_SIGNATURE_VERIFICATION=" + c.verify})
		if archive.Close(); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestDepthIsLimited(t *testing.T) {
	der := []byte{5, 0}
	for depth := 1; depth <= maxDepth+1; depth++ {
		der = must(asn1.Marshal(asn1.RawValue{Tag: asn1.TagSequence, IsCompound: true, Bytes: der}))
		if got := isShallow(der, maxDepth); got != (depth <= maxDepth) {
			t.Errorf("depth %d: got %v", depth, got)
		}
	}
}
