package feedtest

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
)

// PluginVariable steers the credential provider. It holds user:password, optionally followed by a space and
// the login to give when asked again; or one of notfound, foreign, crash, garbage and silent.
const PluginVariable = "FEEDTEST_PLUGIN"

// ActAsPlugin makes a test binary that was started with -Plugin serve as a credential provider, and then exit.
// Otherwise it returns. The provider is as strict about the order of messages as NuGet's plugin library.
func ActAsPlugin() {
	if len(os.Args) == 2 && os.Args[1] == "-Plugin" {
		servePlugin(os.Getenv(PluginVariable))
		os.Exit(0)
	}
}

type pluginMessage struct {
	RequestID    string `json:"RequestId"`
	Type, Method string
	Payload      object
}

func servePlugin(behaviour string) {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	send := func(m pluginMessage) { _ = out.Encode(m) }
	switch behaviour {
	case "crash":
		fmt.Fprint(os.Stderr, "Unhandled exception.\r\nNo libsecret.")
		return
	case "garbage":
		fmt.Println("password=printed-by-mistake")
	case "silent":
		send = func(pluginMessage) {}
	}
	send(pluginMessage{"hello", "Request", "Handshake", object{"ProtocolVersion": "2.0.0", "MinimumProtocolVersion": "1.0.0"}})
	var seen []string
	for {
		var m pluginMessage
		if in.Decode(&m) != nil || m.Method == "Close" {
			return
		}
		seen = append(seen, m.Type+" "+m.Method)
		reply := pluginMessage{m.RequestID, "Response", m.Method, object{"ResponseCode": "Success"}}
		switch {
		case m.Type != "Request":
			continue
		case m.Method == "Handshake":
			reply.Payload["ProtocolVersion"] = "2.0.0"
		case !slices.Contains(seen, "Response Handshake") || m.Method != "MonitorNuGetProcessExit" && !slices.Contains(seen, "Request Initialize"):
			reply.Type, reply.Payload = "Fault", object{"Message": "out of order"}
		case m.Method == "GetOperationClaims":
			reply.Payload = object{"Claims": []string{"Authentication"}}
		case m.Method == "GetAuthenticationCredentials":
			send(pluginMessage{m.RequestID, "Progress", m.Method, nil})
			said := fmt.Sprintf("Signing in to %s, non-interactive: %v.", m.Payload["Uri"], m.Payload["IsNonInteractive"])
			send(pluginMessage{"log", "Request", "Log", object{"LogLevel": "Minimal", "Message": said}})
			reply.Payload = pluginCredentials(behaviour, m.Payload["IsRetry"] == true)
		}
		send(reply)
	}
}

func pluginCredentials(behaviour string, again bool) object {
	switch behaviour {
	case "notfound":
		return object{"ResponseCode": "NotFound", "Message": "no token is cached"}
	case "foreign":
		return object{"ResponseCode": "Error"}
	}
	login, second, hasSecond := strings.Cut(behaviour, " ")
	if again && hasSecond {
		login = second
	}
	user, password, _ := strings.Cut(login, ":")
	return object{"ResponseCode": "Success", "Username": user, "Password": password, "AuthenticationTypes": []string{"Basic"}}
}
