package packagesconfig

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// parallelPackages keeps the servers busy. Unpacking has a tighter bound.
const parallelPackages = 64

// job is the restore of one package.
type job struct {
	reference
	file        nupkg.File
	refill      home // its folder, if that only has gaps
	isSatellite bool
	failures    []error // of sources that were passed over
	err         error
}

// jobsFor returns the missing packages, and those whose folders have lost files. These are unpacked again from the archive there.
func (r *run) jobsFor(wanted []reference) (jobs []job) {
	for _, p := range wanted {
		h := r.folder.find(p)
		if h == (home{}) {
			jobs = append(jobs, job{reference: p})
		} else if gaps, err := r.folder.hasGaps(h); err != nil {
			r.report(diag.Warningf(p.position, "", "%s may be incomplete, because %s cannot be read: %v. Delete its folder and restore again.", p, r.folder.archivePath(h), err))
		} else if gaps {
			jobs = append(jobs, job{reference: p, file: nupkg.File{Path: r.folder.archivePath(h)}, refill: h})
		}
	}
	return jobs
}

// installAll does satellite packages last, because they add files to their main packages.
func (r *run) installAll(ctx context.Context, jobs []job) {
	in := installer{run: r, slots: make(chan struct{}, 2*runtime.GOMAXPROCS(0))}
	in.global = r.Stores.Open(r.settings.PackagesFolder, nil, r.settings.Trust)
	for _, source := range r.sources {
		in.feeds = append(in.feeds, r.Feeds.Open(source))
	}
	var all errgroup.Group
	if all.SetLimit(parallelPackages); r.Serial {
		all.SetLimit(1)
	}
	var done atomic.Int32
	for i := range jobs {
		j := &jobs[i]
		all.Go(func() error {
			if j.err = in.obtain(ctx, j); j.err == nil {
				j.err = in.unpack(ctx, j)
			}
			if r.Progress != nil {
				r.Progress(int(done.Add(1)), len(jobs))
			}
			return nil
		})
	}
	_ = all.Wait()
	for i := range jobs {
		j := &jobs[i]
		if j.isSatellite && j.err == nil {
			j.err = in.unpack(ctx, j)
		}
		r.conclude(j)
	}
}

func (r *run) conclude(j *job) {
	for _, failure := range diag.From(errors.Join(j.failures...), diag.Position{}) {
		if j.err == nil {
			// NuGet too goes on to the next source, and gives this no code.
			failure.Severity, failure.Code = diag.Warning, ""
		}
		r.report(failure)
	}
	if r.report(diag.From(j.err, j.position)...); j.err == nil {
		r.result.Installed++
	}
}

// installer is what the jobs share.
type installer struct {
	*run
	global *globalpackages.Folders
	feeds  []*feed.Feed
	slots  chan struct{}
}

// obtain finds the job's archive.
func (in *installer) obtain(ctx context.Context, j *job) error {
	if j.file.Path != "" {
		return nil
	}
	if !in.NoCache {
		if installed := in.global.Find(j.id, j.version); installed != nil && filestat.IsFile(installed.ArchivePath()) {
			j.file = nupkg.File{Path: installed.ArchivePath(), Source: installed.Root}
			return nil
		}
	}
	var asked []*feed.Feed
	for _, f := range in.feeds {
		if !in.settings.Mapping.Allows(j.id, f.Source) {
			continue
		}
		has, err := f.Has(ctx, j.id, j.version)
		if has {
			j.file, err = f.Archive(ctx, j.id, j.version)
		}
		switch {
		case err != nil:
			j.failures = append(j.failures, err)
		case !has:
			asked = append(asked, f)
		case f.Source.Location.IsHTTP() && !in.DirectDownload:
			_, err = in.global.Install(ctx, j.id, j.version, f)
			return err
		default:
			return nil
		}
	}
	return in.notFound(ctx, j, asked)
}

func (in *installer) notFound(ctx context.Context, j *job, asked []*feed.Feed) error {
	switch {
	case len(asked) == 0 && len(j.failures) > 0:
		return diag.Errorf(j.position, "", "%s cannot be restored, because its sources failed.", j)
	case len(in.feeds) == 0:
		return diag.Errorf(j.position, "NU1100", "%s cannot be restored, because there are no sources. Add one to nuget.config, or give --source.", j)
	case len(asked) == 0:
		return diag.Errorf(j.position, "NU1100", "%s cannot be restored, because packageSourceMapping allows no source for it. Add a pattern that matches it.", j)
	}
	code := "NU1101"
	var answers []string
	for _, f := range asked {
		versions, _ := f.Versions(ctx, j.id)
		answer := "no version"
		if len(versions) > 0 {
			code, answer = "NU1102", versions[0].String()
		}
		if len(versions) > 1 {
			answer = "others, from " + answer + " to " + versions[len(versions)-1].String()
		}
		answers = append(answers, f.String()+" has "+answer)
	}
	return diag.Errorf(j.position, code, "No source has %s: %s. Check the id and the version, or add its source.", j, strings.Join(answers, "; "))
}

// unpack only takes note of a satellite package the first time that it is called.
func (in *installer) unpack(ctx context.Context, j *job) (err error) {
	in.slots <- struct{}{}
	defer func() {
		if <-in.slots; err != nil {
			err = j.file.Failure(j.id, j.version, err)
		}
	}()
	archive, manifest, err := nupkg.OpenPackage(j.file.Path, j.id, j.version)
	if err != nil {
		return err
	}
	defer archive.Close()
	main, language := satelliteOf(archive, manifest)
	if language != "" && !j.isSatellite {
		j.isSatellite = true
		return nil
	}
	// The signature is checked while the files are staged, and decides whether they are kept.
	verify := sync.OnceValue(func() error { return in.checkSignature(archive, manifest, j.file) })
	go verify() //nolint:errcheck // The later calls get its error.
	if j.isSatellite {
		if err = verify(); err == nil {
			err = in.folder.addSatellite(ctx, archive, main, language)
		}
	}
	if err == nil {
		err = in.folder.install(ctx, archive, manifest, j.refill, verify)
	}
	return cmp.Or(verify(), err)
}

func (in *installer) checkSignature(archive *nupkg.Archive, manifest *nuspec.Package, file nupkg.File) error {
	warnings, err := in.global.CheckSignature(archive, manifest, file)
	for _, warning := range warnings {
		if in.Log != nil {
			in.Log(warning)
		}
	}
	return err
}
