package framework

import (
	"slices"
	"strings"
	"unicode"
)

const (
	netStandardApp  = ".NETStandardApp"
	netPlatform     = ".NETPlatform"
	nanoFramework   = ".NETnanoFramework"
	windows         = "Windows"
	winRT           = "WinRT"
	windowsPhone    = "WindowsPhone"
	windowsPhoneApp = "WindowsPhoneApp"
	silverlight     = "Silverlight"
	dnx             = "DNX"
	dnxCore         = "DNXCore"
	aspNet          = "ASP.NET"
	aspNetCore      = "ASP.NETCore"
	tizen           = "Tizen"
	monoAndroid     = "MonoAndroid"
	monoTouch       = "MonoTouch"
	xamarinIOS      = "Xamarin.iOS"
	xamarinMac      = "Xamarin.Mac"
	xamarinTVOS     = "Xamarin.TVOS"
	xamarinWatchOS  = "Xamarin.WatchOS"
)

type spelling struct{ long, short string }

// The first row for a long identifier gives its short name; later rows are synonyms.
var identifiers = [...]spelling{
	{NetFramework, "net"}, {NetCoreApp, "netcoreapp"}, {NetStandard, "netstandard"},
	{netStandardApp, "netstandardapp"}, {netPlatform, "dotnet"}, {".NETMicroFramework", "netmf"},
	{silverlight, "sl"}, {Portable, "portable"}, {windowsPhone, "wp"}, {windowsPhoneApp, "wpa"},
	{windows, "win"}, {aspNet, "aspnet"}, {aspNetCore, "aspnetcore"}, {Native, "native"},
	{monoAndroid, "monoandroid"}, {monoTouch, "monotouch"}, {"MonoMac", "monomac"},
	{xamarinIOS, "xamarinios"}, {xamarinMac, "xamarinmac"},
	{xamarinWatchOS, "xamarinwatchos"}, {xamarinTVOS, "xamarintvos"},
	{"Xamarin.PlayStation3", "xamarinpsthree"}, {"Xamarin.PlayStation4", "xamarinpsfour"},
	{"Xamarin.PlayStationVita", "xamarinpsvita"},
	{"Xamarin.Xbox360", "xamarinxboxthreesixty"}, {"Xamarin.XboxOne", "xamarinxboxone"},
	{dnx, "dnx"}, {dnxCore, "dnxcore"}, {NetCore, "netcore"}, {winRT, "winrt"},
	{UAP, "uap"}, {tizen, "tizen"}, {nanoFramework, "netnano"},

	{NetFramework, "NETFramework"}, {NetFramework, ".NET"}, {Portable, "NETPortable"},
	{"Xamarin.PlayStation3", "Xamarin.PlayStationThree"}, {"Xamarin.PlayStation3", "XamarinPlayStationThree"},
	{"Xamarin.PlayStation4", "Xamarin.PlayStationFour"}, {"Xamarin.PlayStation4", "XamarinPlayStationFour"},
	{"Xamarin.PlayStationVita", "XamarinPlayStationVita"},
}

var profiles = [...]spelling{
	{"Client", "Client"}, {"CompactFramework", "CF"}, {"", "Full"},
	{"WindowsPhone", "WP"}, {"WindowsPhone71", "WP71"},
}

func lookUp(table []spelling, name string) (spelling, bool) {
	for _, row := range table {
		if strings.EqualFold(row.short, name) || strings.EqualFold(row.long, name) {
			return row, true
		}
	}
	return spelling{name, name}, false
}

func longIdentifier(name string) (string, bool) {
	row, ok := lookUp(identifiers[:], name)
	return row.long, ok
}

func longProfile(name string) string {
	row, _ := lookUp(profiles[:], name)
	return row.long
}

func (id identity) moniker() string {
	if id == (identity{identifier: netPlatform}) {
		id.version.Major = 5
	}
	name := id.identifier + ",Version=v" + id.version.String()
	if id.profile != "" {
		name += ",Profile=" + id.profile
	}
	return name
}

func (id identity) folderName() string {
	if id == (identity{identifier: netPlatform, version: Version{Major: 5}}) {
		return "dotnet"
	}
	name := id.shortIdentifier() + id.version.inFolderName(id.identifier)
	switch {
	case id.platform != "":
		name += "-" + id.platform + id.platformVersion.inFolderName(id.identifier)
	case id.isPCL() && id.profile != "":
		name += "-" + id.portableFolderSuffix()
	case id.profile != "":
		row, _ := lookUp(profiles[:], id.profile)
		name += "-" + row.short
	}
	return strings.ToLower(name)
}

func (id identity) shortIdentifier() string {
	if id.isNet5Era() {
		return "net"
	}
	if row, ok := lookUp(identifiers[:], id.identifier); ok {
		return row.short
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, id.identifier)
}

func (id identity) portableFolderSuffix() string {
	var names []string
	for _, member := range portableMembers(id.profile, false) {
		names = append(names, member.ShortName())
	}
	if names == nil {
		return id.profile
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "+")
}

// ManifestName returns the name that NuGet writes in a manifest's targetFramework
// attributes: ".NETFramework4.7.2", ".NETStandard2.0", "net8.0". It is "" for Any.
func (f Framework) ManifestName() string {
	switch {
	case f.IsZero(), f == Any:
		return ""
	case f.IsNet5Era():
		return f.ShortName()
	}
	name := strings.Replace(f.DotNetName(), ",Version=v", "", 1)
	return strings.Replace(name, ",Profile=", "-", 1)
}
