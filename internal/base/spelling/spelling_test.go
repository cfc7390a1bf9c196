package spelling

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"Serilog.Sinks.File", "Serilog", "Moq", "Newtonsoft.Json.Bson", "Newtonsoft.Json", "A", "Größe"}
	for typed, want := range map[string]string{
		"serilgo": "Serilog", "Sirelog": "Serilog", "Serlog": "Serilog", "Serillog": "Serilog", "Serilog.Sink.Fiel": "Serilog.Sinks.File",
		"Mqo": "Moq", "newtonsoft": "Newtonsoft.Json", "GRÖSE": "Größe",
		"Sarelug": "", "Max": "", "B": "", "": "",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}
