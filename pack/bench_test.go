package pack_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/pack"
)

func BenchmarkManySmallFiles(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	words := strings.Fields("Serilog.Sinks.File Newtonsoft.Json Polly FluentValidation MediatR Npgsql StackExchange.Redis " +
		"Microsoft.Extensions.Hosting Azure.Identity Google.Protobuf Grpc.Net.Client xunit Moq CsvHelper YamlDotNet NodaTime")
	files := map[string]string{"P.nuspec": manifest("", `<file src="in/**" target="tools" />`)}
	for n := range 20000 {
		var text strings.Builder
		for range 50 {
			text.WriteString(words[random.IntN(len(words))] + " ")
		}
		files[fmt.Sprintf("in/%d/%d.txt", n/100, n)] = text.String()
	}
	dir := layOut(b, files)
	for b.Loop() {
		if _, err := pack.Run(b.Context(), pack.Options{Dir: dir}); err != nil {
			b.Fatal(err)
		}
	}
}
