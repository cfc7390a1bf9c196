package signature

import (
	"bytes"
	"cmp"
	"crypto"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func write(t testing.TB, path string, data []byte) string {
	t.Helper()
	if err := atomicfile.Write(path, data); err != nil {
		t.Fatal(err)
	}
	return path
}

// verifierWith has an SDK with these roots, and none of the system's.
func verifierWith(t testing.TB, codeRoot, timeRoot *x509.Certificate, verification string) *Verifier {
	root := t.TempDir()
	sdk := filepath.Join(root, "sdk", "10.0.100")
	write(t, filepath.Join(sdk, dotnethost.VersionsFile), nil)
	write(t, filepath.Join(sdk, "trustedroots", "codesignctl.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: codeRoot.Raw}))
	write(t, filepath.Join(sdk, "trustedroots", "timestampctl.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: timeRoot.Raw}))
	return &Verifier{env: environ.Env{"DOTNET_ROOT=" + root, "DOTNET_NUGET_SIGNATURE_VERIFICATION=" + verification}}
}

func trustFrom(t *testing.T, mode, signers string) *nugetconfig.Trust {
	home := t.TempDir()
	env := environ.Env{"HOME=" + home, "USERPROFILE=" + home}
	path := write(t, filepath.Join(home, "nuget.config"), fmt.Appendf(nil, `<configuration><config><add key="signatureValidationMode" value="%s" /></config>`+
		`<trustedSigners>%s</trustedSigners></configuration>`, mode, signers))
	return must(nugetconfig.NewLoader(env).LoadFile(inputs.NewDisk(env).Recorder(), path)).Trust
}

func entry(kind string, c *x509.Certificate, allowUntrustedRoot bool, inner string) string {
	return fmt.Sprintf(`<%s name="n" serviceIndex="s"><certificate fingerprint="%s" hashAlgorithm="sha384" allowUntrustedRoot="%v" />%s</%[1]s>`,
		kind, strings.ToLower(fingerprint(c, crypto.SHA384)), allowUntrustedRoot, inner)
}

func TestCheck(t *testing.T) {
	const code, stamps, never = x509.ExtKeyUsageCodeSigning, x509.ExtKeyUsageTimeStamping, 2200
	codeRoot, timeRoot, homeRoot := issue("code root", nil, 2015), issue("time root", nil, never), issue("home root", nil, never)
	author, gallery := issue("author", codeRoot, never, code), issue("gallery", codeRoot, never, code)
	expired, homemade := issue("expired", codeRoot, 2020, code), issue("homemade", homeRoot, never, code)
	website, orphan := issue("website", codeRoot, never, x509.ExtKeyUsageServerAuth), issue("orphan", issue("absent", nil, never), never, code)
	clock, homeClock, noClock := issue("clock", timeRoot, 2022, stamps), issue("home clock", homeRoot, never, stamps), issue("no clock", timeRoot, never)
	all := []*x509.Certificate{codeRoot, timeRoot, homeRoot, author, gallery, expired, homemade, website, orphan, clock, homeClock, noClock}

	manifest, file := feedtest.Entry{Name: "A.nuspec"}, feedtest.Entry{Name: "a.dll", Content: "good"}
	changed := feedtest.Entry{Name: "a.dll", Content: "evil"}
	unsigned := feedtest.Zip(manifest, file)
	p7s := func(der []byte) feedtest.Entry { return feedtest.Entry{Name: ".signature.p7s", Content: string(der)} }
	signed := func(s signing) []byte { return feedtest.Zip(manifest, file, p7s(s.sign(unsigned, all...))) }
	by := func(c *x509.Certificate, stamp *stamping, counter *signing) []byte {
		return signed(signing{certificate: c, role: oidAuthor, stamp: stamp, counter: counter})
	}
	at := func(c *x509.Certificate, n int) *stamping {
		return &stamping{signing: signing{certificate: c}, at: year(n)}
	}
	counter := func(stamp *stamping) *signing {
		return &signing{certificate: gallery, role: oidRepository, owners: []string{"ann", "bob"}, stamp: stamp}
	}
	hashOf := func(archive []byte) []byte {
		return base64.StdEncoding.AppendEncode(nil, digest(crypto.SHA256, archive))
	}
	good := signing{certificate: author, role: oidAuthor}.sign(unsigned, all...)
	rehashed := feedtest.Zip(manifest, changed, p7s(bytes.Replace(good, hashOf(unsigned), hashOf(feedtest.Zip(manifest, changed)), 1)))
	asAuthor := func(c *x509.Certificate) string { return entry("author", c, false, "") }
	asGallery := entry("repository", gallery, false, "")
	signingFeed := nupkg.FeedSigning{AllSigned: true, Fingerprints: []string{fingerprint(gallery, crypto.SHA256)}}
	switchedOff := map[bool]string{true: "NU3008"}[runtime.GOOS == "windows"]

	for name, c := range map[string]struct {
		archive             []byte
		mode, signers, want string // mode is require unless given
		verification        string
		feed                nupkg.FeedSigning
	}{
		"unsigned":       {archive: unsigned, mode: "accept"},
		"unknown signer": {archive: by(homemade, nil, nil), mode: "accept"},
		"changed":        {archive: feedtest.Zip(manifest, changed, p7s(good)), mode: "accept", want: "NU3008"},
		"added to":       {archive: feedtest.Zip(manifest, file, p7s(good), feedtest.Entry{Name: "b.dll"}), mode: "accept", want: "NU3008"},
		"signed twice":   {archive: feedtest.Zip(manifest, file, p7s(good), p7s(good)), mode: "accept", want: "NU3008"},
		"checks are off": {archive: feedtest.Zip(manifest, changed, p7s(good)), mode: "accept", verification: "false", want: switchedOff},
		"unreadable":     {archive: feedtest.Zip(manifest, file, p7s([]byte("0"))), mode: "accept", want: "warning NU3003"},
		"hash replaced":  {archive: rehashed, mode: "accept", want: "warning NU3012"},
		"not listed":     {archive: by(author, nil, nil), mode: "accept", signers: asGallery, want: "warning NU3034"},

		"required, unsigned":      {archive: unsigned, verification: "false", want: "NU3004"},
		"required, unreadable":    {archive: feedtest.Zip(manifest, file, p7s(good[:100])), signers: asAuthor(author), want: "NU3003"},
		"required, hash replaced": {archive: rehashed, signers: asAuthor(author), want: "NU3012"},
		"forged":                  {archive: signed(signing{certificate: author, role: oidAuthor, forged: true}), signers: asAuthor(author), want: "NU3012"},
		"no certificate":          {archive: by(issue("left out", codeRoot, never, code), nil, nil), signers: asAuthor(author), want: "NU3010"},
		"author, expired root":    {archive: by(author, nil, nil), signers: asAuthor(author)},
		"no one is listed":        {archive: by(author, nil, nil), want: "NU3034"},
		"other author":            {archive: by(author, nil, nil), signers: asAuthor(expired), want: "NU3034"},
		"repository as author":    {archive: by(author, nil, counter(nil)), signers: asAuthor(gallery), want: "NU3034"},
		"author as repository":    {archive: by(gallery, nil, nil), signers: asGallery, want: "NU3034"},
		"repository alone":        {archive: signed(*counter(nil)), signers: asGallery},
		"owner":                   {archive: by(author, nil, counter(nil)), signers: entry("repository", gallery, false, "<owners>cy;bob</owners>")},
		"other owner":             {archive: by(author, nil, counter(nil)), signers: entry("repository", gallery, false, "<owners>Bob</owners>"), want: "NU3034"},
		"forged countersignature": {archive: by(author, nil, &signing{certificate: gallery, role: oidRepository, forged: true}), signers: asGallery, want: "NU3012"},

		"untrusted root":         {archive: by(homemade, nil, nil), signers: asAuthor(homemade), want: "NU3018"},
		"untrusted root allowed": {archive: by(homemade, nil, nil), signers: entry("author", homemade, true, "")},
		"entries disagree":       {archive: by(homemade, nil, nil), signers: entry("author", homemade, true, "") + entry("repository", homemade, false, ""), want: "NU3018"},
		"countersigned root":     {archive: by(homemade, nil, counter(nil)), signers: asGallery},
		"no root":                {archive: by(orphan, nil, nil), signers: entry("author", orphan, true, ""), want: "NU3012"},
		"not for code":           {archive: by(website, nil, nil), signers: asAuthor(website), want: "NU3012"},

		"expired":               {archive: by(expired, nil, nil), signers: asAuthor(expired), want: "NU3037"},
		"stamped in time":       {archive: by(expired, at(clock, 2019), nil), signers: asAuthor(expired)},
		"stamped late":          {archive: by(expired, at(clock, 2021), nil), signers: asAuthor(expired), want: "NU3037"},
		"untrusted stamp":       {archive: by(expired, at(homeClock, 2019), nil), signers: asAuthor(expired), want: "NU3037"},
		"stamp by no authority": {archive: by(expired, at(noClock, 2019), nil), signers: asAuthor(expired), want: "NU3037"},
		"borrowed stamp":        {archive: by(expired, &stamping{signing{certificate: clock}, year(2019), true}, nil), signers: asAuthor(expired), want: "NU3037"},
		"forged stamp":          {archive: by(expired, &stamping{signing{certificate: clock, forged: true}, year(2019), false}, nil), signers: asAuthor(expired), want: "NU3037"},
		"countersigned in time": {archive: by(expired, nil, counter(at(clock, 2019))), signers: asAuthor(expired)},
		"countersigned late":    {archive: by(expired, nil, counter(at(clock, 2021))), signers: asAuthor(expired), want: "NU3037"},

		"feed has signed":     {archive: by(homemade, nil, counter(nil)), mode: "accept", feed: signingFeed},
		"feed has not signed": {archive: by(author, nil, nil), mode: "accept", feed: signingFeed, want: "NU3034"},
		"feed, and forged":    {archive: rehashed, mode: "accept", feed: signingFeed, want: "NU3034"},
		"feed, and unsigned":  {archive: unsigned, mode: "accept", feed: signingFeed, want: "NU3004"},
	} {
		archive := must(nupkg.Open(write(t, filepath.Join(t.TempDir(), "a.nupkg"), c.archive)))
		from := nupkg.File{FeedSigning: func() (nupkg.FeedSigning, error) { return c.feed, nil }}
		warnings, err := verifierWith(t, codeRoot, timeRoot, cmp.Or(c.verification, "TRUE")).Check(archive, from, trustFrom(t, cmp.Or(c.mode, "require"), c.signers))
		archive.Close()
		var got []string
		for _, warning := range warnings {
			got = append(got, "warning "+warning.Code)
		}
		if err != nil {
			got = append(got, diag.From(err, diag.Position{})[0].Code)
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q (%v), want %q", name, got, err, c.want)
		}
	}
}

// FuzzSignature holds that nothing panics, and that no content but the one that was signed ever verifies.
func FuzzSignature(f *testing.F) {
	root := issue("root", nil, 2200)
	leaf := issue("leaf", root, 2200, x509.ExtKeyUsageCodeSigning, x509.ExtKeyUsageTimeStamping)
	stamp := &stamping{signing: signing{certificate: leaf}, at: year(2020)}
	seed := signing{certificate: leaf, role: oidAuthor, stamp: stamp, counter: &signing{certificate: leaf, role: oidRepository, owners: []string{"ann"}}}.sign(nil, root, leaf)
	f.Add(seed)
	want, v := must(parseSignature(seed)).packageHash, verifierWith(f, root, root, "true")
	f.Fuzz(func(t *testing.T, der []byte) {
		s, err := parseSignature(der)
		if err != nil || !s.signer.verify() || s.repository != nil && !s.repository.verify() {
			return
		}
		if s.packageHash != want {
			t.Errorf("the hash %s verifies, and was never signed", s.packageHash)
		}
		_, _ = v.signingTime(s.signer)
		_, _ = describe(s.signer), v.checkChains(s.message, s.repository, nil)
	})
}
