//go:build unix

package main

import (
	"bufio"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

// work is a command, and inputs for it in the editions 1 and 2.
type work struct {
	name    string
	args    []string
	outputs []string // folders
	inputs  func(w *world, edition int)
}

var allWork = []work{
	{"restore", []string{"restore", "src/All.slnx", "--use-lock-file"}, []string{"gpf", "src"}, func(w *world, edition int) {
		w.write("src/All.slnx", "<Solution>"+each(`<Project Path="A#/A#.csproj" />`, 0, 7)+"</Solution>")
		for i := range 8 {
			references := each(fmt.Sprintf(`<PackageReference Include="P#" Version="%d.0.0" />`, edition), i%3, i%3+3)
			w.write(fmt.Sprintf("src/A%d/A%[1]d.csproj", i), project("<ItemGroup>"+references+"</ItemGroup>"))
		}
	}},
	{"packages.config", []string{"restore", "src/packages.config", "--packages-directory", "packages"}, []string{"gpf", "packages"}, func(w *world, edition int) {
		w.write("src/packages.config", "<packages>"+each(fmt.Sprintf(`<package id="P#" version="%d.0.0" />`, edition), 0, 5)+"</packages>")
	}},
	{"pack", []string{"pack", "src/A.nuspec", "-OutputDirectory", "out"}, []string{"out"}, func(w *world, edition int) {
		w.write("src/A.nuspec", feedtest.Package{ID: "A", Version: "1.0.0"}.Manifest())
		for i := range 16 {
			w.write(fmt.Sprint("src/tools/", i), noise(16*edition+i, 64<<10))
		}
	}},
}

// trial is work that has been done in edition 1, and is about to be done in edition 2.
type trial struct {
	*world
	work
	before, after files
	duration      time.Duration
}

func newTrial(w *world, do work) *trial {
	t := &trial{world: w, work: do}
	w.env = append(w.env, "SOURCE_DATE_EPOCH=1600000000")
	w.addPackages(6)
	w.serve(feedtest.Quirks{})
	t.rewind()
	t.before = w.snapshot(t.outputs...)
	started := time.Now()
	w.succeed(t.args...)
	t.duration, t.after = time.Since(started), w.snapshot(t.outputs...)
	return t
}

func (t *trial) rewind() {
	for _, folder := range append([]string{"cache"}, t.outputs...) {
		entries, _ := os.ReadDir(t.path(folder)) // The folder itself may be a mount.
		for _, entry := range entries {
			t.remove(path.Join(folder, entry.Name()))
		}
	}
	t.inputs(t.world, 1)
	t.succeed(t.args...)
	t.inputs(t.world, 2)
}

// checkSound holds what a fault has left against the promises, and reports whether the work was partly done.
func (t *trial) checkSound() (partly bool) {
	t.Helper()
	got := t.snapshot(t.outputs...)
	for name, content := range got {
		parts := strings.Split(name, "/")
		switch {
		case atomicfile.IsTemporary(path.Base(name)), parts[0] == "packages" && strings.HasSuffix(parts[1], ".tmp"):
		case parts[0] == "gpf" && got[path.Join(path.Join(parts[:3]...), globalpackages.MetadataFile)] == "" && !strings.HasSuffix(name, ".sha512"):
		case content == "" || content != t.before[name] && content != t.after[name]:
			t.Fatalf("%s is neither old nor complete", name)
		case path.Base(name) == "project.nuget.cache" && content == t.after[name], parts[0] == "gpf":
			t.wantWhole(got, path.Join(parts[:3]...))
		case parts[0] == "packages":
			t.wantWhole(got, path.Join(parts[:2]...))
		}
	}
	for name := range t.before {
		if _, kept := got[name]; !kept && path.Base(name) != "project.nuget.cache" {
			t.Fatalf("%s is lost", name)
		}
	}
	return !maps.Equal(got, t.before) && !maps.Equal(got, t.after)
}

// wantWhole checks a folder that counts as finished. An old client's proof, the hash file, comes before .nupkg.metadata.
func (t *trial) wantWhole(got files, folder string) {
	for name, content := range t.after {
		if strings.HasPrefix(name, folder+"/") && got[name] != content && path.Base(name) != globalpackages.MetadataFile {
			t.Fatalf("%s counts as finished, and %s is not", folder, name)
		}
	}
}

func (t *trial) checkRepair() {
	t.Helper()
	t.succeed(t.args...)
	t.wantFiles(t.snapshot(t.outputs...), t.after)
}

func TestKilledAtAnyMoment(t *testing.T) {
	wanted := 3
	if isLong {
		wanted = 80
	}
	for _, do := range allWork {
		t.Run(do.name, func(t *testing.T) {
			t.Parallel()
			trial, random := newTrial(newWorld(t), do), rand.New(rand.NewPCG(8, 8))
			kills, partial := 0, 0
			for span := trial.duration; kills < wanted; {
				trial.rewind()
				command := trial.command("", do.args...)
				trial.must(command.Start())
				time.Sleep(time.Duration(math.Sqrt(random.Float64()) * float64(span))) // The writing comes late in a run.
				_ = command.Process.Kill()
				// The span follows the machine's load, so that a few kills come too late.
				if _ = command.Wait(); command.ProcessState.Exited() {
					span -= span / 5
					continue
				}
				kills, span = kills+1, span+span/20
				if trial.checkSound() {
					partial++
				}
				trial.checkRepair()
			}
			if t.Logf("%d kills, %d of them with the outputs partly written", kills, partial); isLong && partial == 0 {
				t.Error("no kill came in the middle of the work")
			}
		})
	}
}

// A limit on the size of files fails a write midway, as a full disk does, and needs no privilege.
func TestWritesThatFail(t *testing.T) {
	for _, do := range allWork {
		t.Run(do.name, func(t *testing.T) {
			t.Parallel()
			trial := newTrial(newWorld(t), do)
			for _, blocks := range []string{"0", "12"} {
				trial.rewind()
				trial.fail("file too large", trial.command("ulimit -f "+blocks, do.args...))
				trial.checkSound()
				trial.checkRepair()
			}
		})
	}
}

func TestFullDisk(t *testing.T) {
	if !isLong {
		t.Skip("it mounts file systems, so only the long form runs it")
	}
	for _, do := range allWork {
		for _, folder := range do.outputs {
			t.Run(do.name+"/"+folder, func(t *testing.T) {
				w := newWorld(t)
				w.must(os.Mkdir(w.path(folder), 0o777))
				if err := exec.Command("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", w.path(folder)).Run(); err != nil {
					t.Skip("no tmpfs can be mounted:", err)
				}
				t.Cleanup(func() { w.must(exec.Command("umount", w.path(folder)).Run()) })
				trial := newTrial(w, do)
				for _, free := range []int64{0, 4 << 10, 20 << 10, 80 << 10, 300 << 10} {
					trial.rewind()
					trial.runWithRoom(path.Join(folder, "ballast"), free)
					trial.checkSound()
					trial.checkRepair()
				}
			})
		}
	}
}

// runWithRoom allows success only where there is some room, and only if all is done.
func (t *trial) runWithRoom(ballast string, free int64) {
	_ = os.WriteFile(t.path(ballast), make([]byte, 5<<20), 0o666) // It fails once the disk is full.
	info, err := os.Stat(t.path(ballast))
	t.must(err)
	t.must(os.Truncate(t.path(ballast), info.Size()-free))
	out, err := t.command("", t.args...).CombinedOutput()
	if t.remove(ballast); err == nil && free > 0 {
		t.wantFiles(t.snapshot(t.outputs...), t.after)
	} else if err == nil || !strings.Contains(string(out), "no space left") {
		t.Fatalf("with %d bytes free: %v\n%s", free, err, out)
	}
}

func TestSixteenProcessesShareAPackagesFolder(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.addPackages(8)
	w.serve(feedtest.Quirks{})
	var jobs [][]string
	for i := range 6 { // Each is restored by two processes at once.
		name := fmt.Sprintf("src/A%d/A.csproj", i)
		w.write(name, project("<ItemGroup>"+each(`<PackageReference Include="P#" Version="1.0.0" />`, i/2, i/2+5)+"</ItemGroup>"))
		jobs = append(jobs, []string{"restore", name}, []string{"restore", name})
	}
	for i := range 4 {
		name := fmt.Sprintf("src/B%d/packages.config", i)
		w.write(name, "<packages>"+each(`<package id="P#" version="1.0.0" />`, i, i+4)+"</packages>")
		jobs = append(jobs, []string{"restore", name, "--packages-directory", "packages"})
	}
	for _, args := range jobs {
		w.succeed(args...)
	}
	want := w.snapshot("gpf", "packages", "src")
	for round := 0; round < 1 || isLong && round < 20; round++ {
		w.remove(strings.Fields("gpf packages cache" + each(" src/A#/obj", 0, 5))...)
		failures := make(chan string, len(jobs))
		for _, args := range jobs {
			command := w.command("", args...)
			go func() {
				out, err := command.CombinedOutput()
				if err == nil {
					failures <- ""
				} else {
					failures <- fmt.Sprintf("%q: %v\n%s", args, err, out)
				}
			}()
		}
		for range jobs {
			if failure := <-failures; failure != "" {
				t.Error(failure)
			}
		}
		w.wantFiles(w.snapshot("gpf", "packages", "src"), want)
	}
}

func TestAHeldLockIsRespectedAndShown(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.addPackages(1)
	w.write("A/A.csproj", project(`<ItemGroup><PackageReference Include="P0" Version="1.0.0" /></ItemGroup>`))
	unlock, err := nugetlock.New(w.env, nil).Lock(t.Context(), w.path("gpf/p0/1.0.0/p0.1.0.0.nupkg"))
	w.must(err)
	command := w.command("", "restore", "A")
	out, err := command.StdoutPipe()
	w.must(err)
	w.must(command.Start())
	defer time.AfterFunc(time.Minute, unlock).Stop()
	notice, _ := bufio.NewReader(out).ReadString('\n')
	if !strings.Contains(notice, "Waiting for another process") || len(w.snapshot("gpf")) > 0 {
		t.Errorf("while the lock was held, it said %q and wrote %d files", notice, len(w.snapshot("gpf")))
	}
	unlock()
	w.must(command.Wait())
}

func TestDamagedStateCountsAsAbsent(t *testing.T) {
	t.Parallel()
	trial := newTrial(newWorld(t), allWork[0])
	for _, damage := range []func(string) string{
		func(s string) string { return s[:len(s)/2] },
		func(s string) string { return strings.ReplaceAll(s, "/flat/", "/flaw/") }, // It still parses.
		func(s string) string { return s[:len(s)/2] + "flipped" + s[min(len(s)/2+7, len(s)):] },
	} {
		trial.rewind()
		trial.checkRepair()
		for name, content := range trial.snapshot("cache") {
			trial.remove(name) // A download shares its storage with the installed archive.
			trial.write(name, damage(content))
		}
		trial.remove("gpf/p1/2.0.0")
		trial.checkRepair()
	}
}

func TestAnEditThatKeepsSizeAndDateIsNoticed(t *testing.T) {
	t.Parallel()
	for _, do := range allWork {
		trial := newTrial(newWorld(t), do)
		trial.rewind()
		for _, edition := range []int{1, 2} {
			trial.inputs(trial.world, edition)
			for name := range trial.snapshot("src") {
				if !strings.Contains(name, "/obj/") {
					trial.must(os.Chtimes(trial.path(name), feedtest.Date, feedtest.Date))
				}
			}
			trial.succeed(do.args...)
		}
		trial.wantFiles(trial.snapshot(do.outputs...), trial.after)
	}
}
