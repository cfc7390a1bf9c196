// Command release builds the files of a release: an archive for each system, a NuGet package with all the binaries,
// and their checksums.
//
//	go run ./tools/release -version 1.2.3
//
// With -push it then publishes the package, with the key in NUGET_API_KEY.
// The same commit, version and Go toolchain give the same bytes, wherever and whenever they are built.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/cli"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

const (
	program    = "nugettask"
	cliPackage = "github.com/nugettask/nugettask/internal/cli"
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

// release is what goes into the files.
type release struct {
	root, out       string
	version, commit string
	date            time.Time
	targets         []target
}

func main() {
	number := flag.String("version", "", "the `version`; by default that of the commit's tag, such as v1.2.3")
	out := flag.String("out", "dist", "the `folder` for the files")
	targets := flag.String("targets", allTargets, "what to build for, as a `list` of GOOS/GOARCH")
	dirty := flag.Bool("dirty", false, "build though there are uncommitted changes")
	feed := flag.String("push", "", "the `source` to push the package to; by default it is not pushed")
	flag.Parse()
	r, err := describe(*number, *out, *targets, *dirty)
	if err == nil {
		err = r.write(context.Background(), r.compile)
	}
	if err == nil {
		fmt.Printf("Wrote %s %s to %s\n", program, r.version, r.out)
	}
	if err == nil && *feed != "" {
		err = r.push(context.Background(), *feed, os.Environ())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// push publishes this version's package, and no older one that the folder may hold.
func (r release) push(ctx context.Context, source string, env []string) error {
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	path := filepath.Join(r.out, program+"."+r.version+".nupkg")
	if cli.Run(ctx, []string{"push", path, "--source", source}, dir, env, os.Stdout, os.Stderr) != 0 {
		return errors.New("the files are complete, but the package was not pushed")
	}
	return nil
}

func git(args ...string) (string, error) {
	out, err := exec.Command("git", args...).Output()
	if err != nil {
		return "", fmt.Errorf("git %s: %w. Run this in a clone", strings.Join(args, " "), err)
	}
	return strings.TrimSpace(string(out)), nil
}

func describe(number, out, targets string, allowDirty bool) (r release, err error) {
	if r.root, err = git("rev-parse", "--show-toplevel"); err != nil {
		return r, err
	}
	tag, _ := git("describe", "--tags", "--exact-match")
	v, err := version.Parse(strings.TrimPrefix(cmp.Or(number, tag), "v"))
	if err != nil {
		return r, errors.New("give a -version such as 1.2.3, or tag the commit v1.2.3")
	}
	commit, commitErr := git("rev-parse", "HEAD")
	date, dateErr := git("log", "-1", "--no-show-signature", "--format=%ct")
	changes, changesErr := git("status", "--porcelain")
	if err := errors.Join(commitErr, dateErr, changesErr); err != nil {
		return r, err
	}
	seconds, err := strconv.ParseInt(cmp.Or(os.Getenv("SOURCE_DATE_EPOCH"), date), 10, 64)
	if err != nil {
		return r, fmt.Errorf("SOURCE_DATE_EPOCH: %w", err)
	}
	r.version, r.commit, r.date = v.String(), commit, time.Unix(seconds, 0).UTC()
	if changes != "" && !allowDirty {
		return r, errors.New("there are uncommitted changes, so the commit would not say what was built. Commit them, or give -dirty")
	} else if changes != "" {
		r.commit += "-dirty"
	}
	for name := range strings.SplitSeq(targets, ",") {
		if !slices.Contains(strings.Split(allTargets, ","), name) {
			return r, fmt.Errorf("the target %q is not among %s", name, allTargets)
		}
		system, architecture, _ := strings.Cut(name, "/")
		r.targets = append(r.targets, target{system, architecture})
	}
	r.out, err = filepath.Abs(out)
	return r, err
}

// compile leaves out of the binary all that differs between machines: paths, the build id, and the user's settings for go.
func (r release) compile(ctx context.Context, t target, path string) error {
	fmt.Printf("Building %s/%s\n", t.system, t.architecture)
	flags := fmt.Sprintf("-s -w -buildid= -X %s.releaseVersion=%s -X %[1]s.releaseCommit=%[3]s", cliPackage, r.version, r.commit)
	build := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags", flags, "-o", path, "./cmd/"+program)
	build.Dir, build.Stdout, build.Stderr = r.root, os.Stdout, os.Stderr
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.architecture,
		"GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly", "GOEXPERIMENT=", "GOWORK=off")
	return build.Run()
}
