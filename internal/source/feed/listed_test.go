package feed_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

func TestListedLeavesOutUnlistedVersions(t *testing.T) {
	entry := func(v, published string) string {
		return `<entry><content src="x"/><properties><Version>` + v + `</Version><Published>` + published + `</Published></properties></entry>`
	}
	const registrations = `{"@id":"reg/","@type":"RegistrationsBaseUrl"}`
	replies := map[string]string{
		"/both.json":         `{"version":"3.0.0","resources":[{"@id":"flat/","@type":"PackageBaseAddress/3.0.0"},` + registrations + `]}`,
		"/registered.json":   `{"version":"3.0.0","resources":[` + registrations + `]}`,
		"/flat/a/index.json": `{"versions":["1.0.0","2.0.0","3.0.0"]}`,
		"/reg/a/index.json": `{"items":[{"items":[{"packageContent":"x","catalogEntry":{"version":"1.0.0","listed":true}},
			{"packageContent":"x","catalogEntry":{"version":"2.0.0","listed":false}},
			{"packageContent":"x","catalogEntry":{"version":"3.0.0","published":"1900-01-01T00:00:00Z"}}]}]}`,
		"/v2":                    `<service/>`,
		"/v2/FindPackagesById()": "<feed>" + entry("1.0.0", "2020-01-01T00:00:00") + entry("2.0.0", "1900-01-01T00:00:00") + "</feed>",
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = fmt.Fprint(w, replies[r.URL.Path]) }))
	defer server.Close()
	pool := feed.NewPool(feed.Options{NoCache: true})
	defer pool.Close()
	for _, path := range []string{"/both.json", "/registered.json", "/v2"} {
		got, err := pool.Open(&nugetconfig.Source{Location: nugetconfig.NewLocation(server.URL + path), AllowInsecure: true}).Listed(t.Context(), "A")
		if fmt.Sprint(got) != "[1.0.0]" || err != nil {
			t.Errorf("%s lists %v, %v; want only 1.0.0", path, got, err)
		}
	}
}
