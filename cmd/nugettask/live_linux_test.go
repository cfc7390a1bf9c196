package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// BenchmarkWatch saves a project of 100 again and again under the real program. Run it with -benchtime 1000x.
// It times from the save to the line that follows the written assets file.
func BenchmarkWatch(b *testing.B) {
	s := newBenchSolution(b, 100)
	process, lines := s.start("watch", "All.slnx")
	awaitLine := func(text string) {
		for lines.Scan() {
			if strings.Contains(lines.Text(), text) {
				return
			}
		}
		b.Fatalf("the watch ended before it said %q", text)
	}
	awaitLine("Watching")
	path := filepath.Join(s.dir, "src", "P99", "P99.csproj")
	original, err := os.ReadFile(path)
	s.must(err)
	defer func() { s.must(os.WriteFile(path, original, 0o666)) }()
	edits := []string{strings.Replace(string(original), "<ItemGroup>", `<ItemGroup><PackageReference Include="Humanizer.Core" />`, 1), string(original)}
	var waits, memory []float64
	for b.Loop() {
		time.Sleep(30 * time.Millisecond)
		saved := time.Now()
		s.must(os.WriteFile(path, []byte(edits[len(waits)%2]), 0o666))
		awaitLine("changed: 1 project restored")
		waits, memory = append(waits, milliseconds(saved)), append(memory, s.procNumber(process, "statm", 1)*float64(os.Getpagesize())/(1<<20))
	}
	fifth := max(len(memory)/5, 1)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(waits), "ms-save-to-assets")
	b.ReportMetric(median(memory[:fifth]), "MiB-first-fifth")
	b.ReportMetric(median(memory[len(memory)-fifth:]), "MiB-last-fifth")

	const idle = 5 * time.Second
	time.Sleep(time.Second)
	before := s.cpuNanoseconds(process)
	time.Sleep(idle)
	b.ReportMetric(100*(s.cpuNanoseconds(process)-before)/float64(idle), "%CPU-idle")
}

// BenchmarkRestore times whole processes on 100 projects: with no obj folders, and then with nothing to do.
func BenchmarkRestore(b *testing.B) {
	s := newBenchSolution(b, 100)
	s.timed("restore", "All.slnx")
	outputs, err := filepath.Glob(filepath.Join(s.dir, "src", "*", "obj"))
	s.must(err)
	var warm, noOp []float64
	for b.Loop() {
		for _, folder := range outputs {
			s.must(os.RemoveAll(folder))
		}
		warm = append(warm, s.timed("restore", "All.slnx"))
		noOp = append(noOp, s.timed("restore", "All.slnx"))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(warm), "ms-warm")
	b.ReportMetric(median(noOp), "ms-no-op")
}

// BenchmarkServedNoOp compares whole processes: a restore of 1,000 projects with nothing to do, and --version.
func BenchmarkServedNoOp(b *testing.B) {
	s := newBenchSolution(b, 1000)
	_, lines := s.start("serve")
	lines.Scan()
	for range 3 {
		s.timed("restore", "All.slnx")
		time.Sleep(time.Second) // The stamps of files that were just written are not trusted yet.
	}
	var served, alone, version []float64
	for b.Loop() {
		served = append(served, s.timed("restore", "All.slnx"))
		alone = append(alone, s.timed("restore", "All.slnx", "--disable-build-servers"))
		version = append(version, s.timed("--version"))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(served), "ms-served")
	b.ReportMetric(median(alone), "ms-alone")
	b.ReportMetric(median(version), "ms-version")
}

// benchSolution is All.slnx, with the projects src/P0 and so on, and the program built as for a release.
type benchSolution struct {
	*testing.B
	program, dir string
	env          []string
}

// newBenchSolution makes one, unless BENCH_SOLUTION names a folder that has one of that shape. DOTNET_ROOT is passed on.
func newBenchSolution(b *testing.B, projects int) *benchSolution {
	scratch := b.TempDir()
	s := &benchSolution{B: b, program: filepath.Join(scratch, "nugettask"), dir: os.Getenv("BENCH_SOLUTION")}
	build := exec.Command("go", "build", "-o", s.program, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	s.must(build.Run())
	if s.dir == "" {
		s.dir = filepath.Join(scratch, "solution")
		s.generate(projects)
	}
	s.env = []string{"HOME=" + scratch, "TMPDIR=" + scratch, "NUGET_PACKAGES=" + filepath.Join(s.dir, "gpf"), "DOTNET_ROOT=" + os.Getenv("DOTNET_ROOT")}
	return s
}

// generate makes teams of 25 projects. Each uses four of 24 packages, which bring 110 more, and up to three earlier projects of its team.
func (s *benchSolution) generate(projects int) {
	random := rand.New(rand.NewPCG(1, 1))
	write := func(name, text string) {
		path := filepath.Join(s.dir, name)
		s.must(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666))
	}
	var versions, list string
	for n := range 135 {
		p := feedtest.Package{ID: fmt.Sprint("Package", n), Version: "1.0.0"}
		if n == 134 {
			p.ID = "Humanizer.Core"
		} else if n < 24 {
			for _, other := range random.Perm(110)[:8] {
				p.Dependencies = append(p.Dependencies, fmt.Sprint("Package", 24+other, "@1.0.0"))
			}
		}
		s.must(p.WriteTree(filepath.Join(s.dir, "feed")))
		versions += `<PackageVersion Include="` + p.ID + `" Version="1.0.0" />`
	}
	for n := range projects {
		var items string
		for _, p := range random.Perm(24)[:4] {
			items += fmt.Sprintf(`<PackageReference Include="Package%d" />`, p)
		}
		for _, earlier := range random.Perm(n % 25)[:min(n%25, 3)] {
			items += fmt.Sprintf(`<ProjectReference Include="../P%d/P%[1]d.csproj" />`, n-n%25+earlier)
		}
		name := fmt.Sprintf("src/P%d/P%[1]d.csproj", n)
		write(name, `<Project Sdk="Microsoft.NET.Sdk"><ItemGroup>`+items+`</ItemGroup></Project>`)
		list += `<Project Path="` + name + `" />`
	}
	write("All.slnx", "<Solution>"+list+"</Solution>")
	write("Directory.Packages.props", "<Project><PropertyGroup><ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally>"+
		"</PropertyGroup><ItemGroup>"+versions+"</ItemGroup></Project>")
	write("Directory.Build.props", "<Project><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>")
	write("nuget.config", `<configuration><packageSources><clear /><add key="feed" value="feed" /></packageSources></configuration>`)
}

func (s *benchSolution) must(errs ...error) {
	if s.Helper(); errors.Join(errs...) != nil {
		s.Fatal(errors.Join(errs...))
	}
}

func (s *benchSolution) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(s.Context(), s.program, args...)
	command.Dir, command.Env, command.Stderr = s.dir, s.env, os.Stderr
	return command
}

func (s *benchSolution) start(args ...string) (process int, lines *bufio.Scanner) {
	command := s.command(args...)
	out, err := command.StdoutPipe()
	s.must(err, command.Start())
	s.Cleanup(func() { _ = command.Wait() })
	return command.Process.Pid, bufio.NewScanner(out)
}

func (s *benchSolution) timed(args ...string) float64 {
	start := time.Now()
	s.must(s.command(args...).Run())
	return milliseconds(start)
}

func (s *benchSolution) procNumber(process int, file string, field int) float64 {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", process, file))
	s.must(err)
	number, err := strconv.ParseFloat(strings.Fields(string(data))[field], 64)
	s.must(err)
	return number
}

func (s *benchSolution) cpuNanoseconds(process int) (total float64) {
	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", process))
	s.must(err)
	for _, thread := range threads {
		total += s.procNumber(process, "task/"+thread.Name()+"/schedstat", 0)
	}
	return total
}

func milliseconds(since time.Time) float64 { return time.Since(since).Seconds() * 1000 }

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
