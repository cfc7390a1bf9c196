package assembly

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../../../testdata/assemblies/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRead(t *testing.T) {
	for name, want := range map[string]*Info{
		"Logging.dll": {
			Name: "Logging", Version: version.New(1, 2, 3, 4), InformationalVersion: "1.2.3-beta+abc", Title: "Logging & more", Company: "Contoso",
			Description: "Writes logs.", Copyright: "© Contoso", Framework: ".NETFramework,Version=v4.5", Metadata: map[string]string{"channel": "nightly"},
		},
		"Bare.dll": {Name: "Bare", Version: version.New(3, 0, 0, 0), Metadata: map[string]string{"owners": "a,b"}},
	} {
		got, err := Read(fixture(t, name))
		if difference := cmp.Diff(want, got); err != nil || difference != "" {
			t.Errorf("%s: %v\n%s", name, err, difference)
		}
	}
}

func TestNativeCodeIsToldApart(t *testing.T) {
	data := fixture(t, "Bare.dll")
	const cliDirectory = 24 + 96 + 14*8
	clear(data[binary.LittleEndian.Uint32(data[0x3C:])+cliDirectory:][:8])
	if _, err := Read(data); !errors.Is(err, ErrNative) {
		t.Errorf("got %v", err)
	}
}

func TestDamageGivesAnErrorOrAResult(t *testing.T) {
	whole := fixture(t, "Logging.dll")
	for length := range bytes.Index(whole, []byte("nightly")) {
		if _, err := Read(whole[:length]); err == nil || errors.Is(err, ErrNative) {
			t.Fatalf("cut to %d bytes: got %v", length, err)
		}
	}
	random := rand.New(rand.NewPCG(5, 5))
	for range 20000 {
		data := bytes.Clone(whole)
		for range 4 {
			data[random.IntN(len(data)/2)] = byte(random.IntN(256))
		}
		if info, err := Read(data); (info == nil) == (err == nil) {
			t.Fatalf("got %v and %v", info, err)
		}
	}
}
