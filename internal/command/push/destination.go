package push

import (
	"cmp"
	"context"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// destination is a place that takes files. Its errors continue a sentence.
type destination interface {
	String() string
	// push returns errDuplicate for a version that is there and cannot be replaced.
	push(ctx context.Context, u *upload) error
	// hasOther reports whether the version that is there is known to differ from u.
	hasOther(ctx context.Context, u *upload) bool
}

// destinations are those of one run. The two for symbols may be nil.
type destinations struct {
	packages, symbols, legacySymbols destination
}

func (d destinations) forSymbols(path string) destination {
	if ordinal.HasSuffixFold(path, symbolsExtension) {
		return d.symbols
	}
	return d.legacySymbols
}

// findDestinations follows NuGet: a V3 feed says where .snupkg files go, and .symbols.nupkg files go only to a symbol source.
func findDestinations(ctx context.Context, o *Options, pool *feed.Pool) (to destinations, err error) {
	settings, err := loadSettings(o)
	if err != nil {
		return to, err
	}
	source := settings.DefaultPushSource()
	if o.Source != "" {
		source = settings.SourceFromFlag(o.Source, o.Dir)
	} else if source == nil {
		return to, diag.Errorf(diag.Position{}, "", "There is no feed to push to. Name one with --source, or as defaultPushSource in nuget.config.")
	}
	key, symbolKey := cmp.Or(o.APIKey, o.Env.Get("NUGET_API_KEY")), cmp.Or(o.SymbolAPIKey, o.Env.Get("NUGET_SYMBOL_API_KEY"))
	open := opener{o, settings, pool}
	to.packages, to.symbols, err = open.source(ctx, source, key, symbolKey)
	if err == nil && o.SymbolSource != "" && !o.NoSymbols {
		// The key for packages is not for this feed.
		to.legacySymbols, to.symbols, err = open.source(ctx, settings.SourceFromFlag(o.SymbolSource, o.Dir), symbolKey, symbolKey)
	}
	return to, err
}

func loadSettings(o *Options) (*nugetconfig.Settings, error) {
	loader, reads := nugetconfig.NewLoader(o.Env), inputs.NewDisk(o.Env).Recorder()
	if o.ConfigFile != "" {
		return loader.LoadFile(reads, o.ConfigFile)
	}
	return loader.Load(reads, o.Dir)
}

type opener struct {
	options  *Options
	settings *nugetconfig.Settings
	pool     *feed.Pool
}

// source returns where a source takes .nupkg files, and .snupkg files if it does.
func (p opener) source(ctx context.Context, listed *nugetconfig.Source, key, symbolKey string) (packages, symbols destination, err error) {
	if !listed.Location.IsHTTP() {
		packages, err = openFolder(p.options, p.pool.Open(listed), p.settings.Trust)
		return packages, nil, err
	}
	source := *listed
	if source.AllowInsecure = source.AllowInsecure || p.options.AllowInsecure; source.CheckSecure() != nil {
		return nil, nil, diag.Errorf(source.Position, "", `The source %s uses plain HTTP. Use HTTPS, give --allow-insecure-connections, `+
			`or set allowInsecureConnections="true" on it in nuget.config.`, listed)
	}
	publisher, err := p.pool.Open(&source).Publisher(ctx, p.options.NoServiceEndpoint)
	if err != nil {
		return nil, nil, cmp.Or[error](ctx.Err(), diag.Errorf(diag.Position{}, "", "The source %s cannot be used: %w.", listed, err))
	}
	if key, err = p.apiKey(key, publisher.Packages, listed); err != nil {
		return nil, nil, err
	}
	packages = &server{p.options, publisher, publisher.Packages, key}
	if publisher.Symbols == "" || p.options.NoSymbols {
		return packages, nil, nil
	}
	if symbolKey == "" {
		// A stored key that cannot be read is no reason to fail while there is the one for packages.
		symbolKey, _ = p.settings.APIKey(publisher.Symbols, nugetconfig.Location{})
	}
	symbolKey, err = p.apiKey(cmp.Or(symbolKey, key), publisher.Symbols, listed)
	return packages, &server{p.options, publisher, publisher.Symbols, symbolKey}, err
}

// apiKey returns the key that was given, or else the stored one.
func (p opener) apiKey(given, address string, source *nugetconfig.Source) (string, error) {
	if given = strings.TrimSpace(given); given == "" {
		return p.settings.APIKey(address, source.Location)
	}
	if strings.ContainsFunc(given, unicode.IsControl) {
		return "", diag.Errorf(diag.Position{}, "", "The API key holds a line break or another control character. Copy it again.")
	}
	return given, nil
}
