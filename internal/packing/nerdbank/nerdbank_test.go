package nerdbank

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/packing/gitrepo/gittest"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// play takes steps, each of which is git commands or PATH=CONTENT. A version.json is written without its braces.
func play(t *testing.T, steps ...string) gittest.Repo {
	repo := gittest.New(t)
	for _, step := range steps {
		name, text, isFile := strings.Cut(step, "=")
		switch {
		case !isFile:
			repo.Git(step)
		case strings.HasSuffix(name, ".json"):
			repo.Write(name, "{"+strings.ReplaceAll(text, "'", `"`)+"}")
		default:
			repo.Write(name, text)
		}
	}
	return repo
}

func calculate(folder, release string, s Settings, env ...string) (Result, error) {
	s.Folder, s.Package = folder, version.MustParse(cmp.Or(release, "3.10.70"))
	return new(Calculator).Calculate(inputs.NewDisk(env).Recorder(), s)
}

func TestPackageVersion(t *testing.T) {
	const root, own, plain = "version.json=", "src/App/version.json=", "version.json='version': '2.5'"
	const onMain = ", 'publicReleaseRefSpec': ['^refs/heads/main$']"
	const onTags = root + "'version': '2.5', 'publicReleaseRefSpec': ['^refs/tags/v\\\\d']"
	const appliesTo = root + "'version': '2.5', 'versionHeightOffset': 40, 'versionHeightOffsetAppliesTo': '2.4'"
	public := Settings{PublicRelease: "TRUE"}
	for name, c := range map[string]struct {
		steps    []string
		settings Settings
		release  string
		env      []string
		want     string // ID stands for ten digits of the head
	}{
		"no file":       {steps: []string{"commit"}, want: "0.0.0-gID"},
		"no commit":     {steps: []string{plain + onMain}, want: "2.5.0"},
		"longest path":  {steps: []string{plain, "commit; checkout -b side; commit; commit; checkout main; commit; merge side -m m"}, want: "2.5.4-gID"},
		"back and back": {steps: []string{plain, "commit", root + "'version': '2.6'", "commit", plain, "commit; commit"}, want: "2.5.2-gID"},
		"label resets":  {steps: []string{root + "'version': '2.5-a.{height}'", "commit", root + "'version': '2.5-b.{height}'", "commit"}, want: "2.5.0-b-0001-gID"},
		"four numbers":  {steps: []string{root + "'version': 'v1.2.3.4', 'nugetPackageVersion': {'precision': 'Revision'}", "commit"}, settings: public, want: "1.2.3.4"},
		"text file":     {steps: []string{"version.txt=3.1\r\nbeta\r\n", "commit; commit"}, settings: public, want: "3.1.2-beta"},
		"edited label":  {steps: []string{root + "'version': '2.5-old'", "commit", root + "'version': '2.6-new'"}, settings: public, want: "2.6.0-old"},
		"edited refs":   {steps: []string{plain, "commit", plain + onMain}, want: "2.5.1-gID"},
		"old offset":    {steps: []string{plain + ", 'buildNumberOffset': -1 /* comment */,", "commit"}, settings: public, want: "2.5.0"},
		"override":      {steps: []string{plain, "commit"}, settings: Settings{OverrideBuildNumberOffset: "7"}, want: "2.5.8-gID"},
		"applies to":    {steps: []string{appliesTo, "commit"}, settings: public, want: "2.5.1"},
		"before that":   {steps: []string{appliesTo, "commit"}, settings: public, release: "3.8.118", want: "2.5.41"},
		"tag":           {steps: []string{onTags, "commit; tag -a v1 -m m"}, want: "2.5.1"},
		"earlier tag":   {steps: []string{onTags, "commit; tag v1; commit"}, want: "2.5.2-gID"},
		"tag in 3.6":    {steps: []string{onTags, "commit; tag v1"}, release: "3.6.146", want: "2.5.1-gID"},
		"not public":    {steps: []string{plain + onMain, "commit"}, settings: Settings{PublicRelease: "no"}, want: "2.5.1-gID"},
		"azure":         {steps: []string{plain + onMain, "commit"}, env: []string{"SYSTEM_TEAMPROJECTID=1", "BUILD_SOURCEBRANCH=refs/heads/x"}, want: "2.5.1-gID"},
		"gitlab":        {steps: []string{plain + onMain, "commit; checkout --detach"}, env: []string{"GITLAB_CI=1", "CI_COMMIT_REF_NAME=main"}, want: "2.5.1"},
		"identifiers": {
			steps:    []string{plain + ", 'nugetPackageVersion': {'semVer': 2.0}, 'gitCommitIdPrefix': 'c', 'gitCommitIdShortAutoMinimum': 10", "commit"},
			settings: Settings{PrereleaseIdentifier: []string{"ci", "7"}, BuildMetadata: []string{"a", "b"}}, want: "2.5.1-ci.7.cID+a.b",
		},
		"inherited": {
			steps: []string{plain + onMain + ", 'nugetPackageVersion': {'semVer': 2}", "commit", own + "'inherit': true, 'prerelease': 'rc.1', 'nugetPackageVersion': {'precision': 'minor'}", "commit"},
			want:  "2.5.0-rc.1",
		},
		"filters": {
			steps: []string{
				own + "'version': '1.0', 'pathFilters': ['.', '../Lib/', ':/top', ':^notes']", "commit", "src/Lib/a=1", "commit", "top=1", "commit",
				"src/Library/a=1", "src/App/notes/a=1", "topper=1", "commit", "rm top; commit",
			},
			settings: public, want: "1.0.4",
		},
		"only excludes": {steps: []string{plain + ", 'pathFilters': [':!docs']", "commit", "docs/a=1", "commit", "b=1", "commit; rm b; commit"}, settings: public, want: "2.5.2"},
	} {
		repo := play(t, c.steps...)
		if strings.Contains(c.want, "ID") {
			c.want = strings.ReplaceAll(c.want, "ID", repo.Git("rev-parse HEAD")[:10])
		}
		got, err := calculate(repo.Path("src/App"), c.release, c.settings, c.env...)
		if err != nil || got.Properties["PackageVersion"] != c.want {
			t.Errorf("%s: got %q, %v, want %q", name, got.Properties["PackageVersion"], err, c.want)
		}
	}
}

func TestEveryProperty(t *testing.T) {
	repo := play(t, "version.json='version': '2.5-rc.3', 'assemblyVersion': {'precision': 'build'}, 'cloudBuild': {'buildNumber': {'enabled': true}}", "commit; commit")
	id := repo.Git("rev-parse HEAD")
	revision, _ := strconv.ParseUint(id[:4], 16, 16)
	nuget, full := "2.5.2-rc-0003-g"+id[:10], fmt.Sprint("2.5.2.", revision)
	want := Result{CloudBuildNumber: "2.5.2-rc.3+" + id[:10], Properties: map[string]string{
		"Version": nuget, "PackageVersion": nuget, "NuGetPackageVersion": nuget, "ChocolateyPackageVersion": nuget,
		"NPMPackageVersion": "2.5.2-rc.3.g" + id[:10], "BuildVersion": full, "AssemblyFileVersion": full, "FileVersion": full,
		"AssemblyVersion": "2.5.2.0", "AssemblyInformationalVersion": "2.5.2-rc.3+" + id[:10],
		"BuildVersionSimple": "2.5.2", "BuildVersion3Components": "2.5.2", "MajorMinorVersion": "2.5",
		"BuildNumber": "2", "BuildVersionNumberComponent": "2", "GitVersionHeight": "2",
		"PrereleaseVersion": "-rc.3", "SemVerBuildSuffix": "+" + id[:10], "GitCommitId": id, "GitCommitIdShort": id[:10],
		"GitCommitAuthorDateTicks": "638355968000000000", "GitCommitDateTicks": "638355968600000000",
		"BuildingRef": "refs/heads/main", "PublicRelease": "False",
	}}
	got, err := calculate(repo.Dir, "", Settings{})
	if diff := gocmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestProjectsShareAWalkOnlyIfTheirFilesAlwaysAgreed(t *testing.T) {
	repo := play(t, "version.json='version': '1.0'", "commit", "B/version.json='version': '7.0'", "commit; rm B/version.json; commit; commit")
	var c Calculator
	r := inputs.NewDisk(nil).Recorder()
	for _, project := range []string{"A 1.0.4", "B 1.0.2", "C 1.0.4"} {
		got, err := c.Calculate(r, Settings{Package: version.MustParse("3.9.50"), Folder: repo.Path(project[:1]), PublicRelease: "true"})
		if err != nil || got.Properties["Version"] != project[2:] {
			t.Errorf("%s: got %s, %v", project, got.Properties["Version"], err)
		}
	}
	history, _ := c.histories.Open(r, repo.Dir)
	if walks := c.committed.Get(historyKey{history, release{9, 50}}, nil).walks; len(walks) != 2 {
		t.Errorf("got %d walks", len(walks))
	}
}

func TestShallowClone(t *testing.T) {
	repo := play(t, "commit; commit", "version.json='version': '1.0'", "commit; commit")
	for depth, want := range map[string]string{"2": "git fetch --unshallow", "3": "1.0.2"} {
		repo.Feed("", "clone", "--depth", depth, "file://"+filepath.ToSlash(repo.Dir), depth)
		got, err := calculate(repo.Path(depth), "", Settings{})
		if text := fmt.Sprint(got.Properties["Version"], err); !strings.Contains(text, want) {
			t.Errorf("depth %s: got %s", depth, text)
		}
	}
}

func TestRefusals(t *testing.T) {
	const plain = "version.json='version': '1.0'"
	for want, c := range map[string]struct {
		steps         []string
		engine, env   string
		isUnsupported bool
	}{
		"no version.json above":       {steps: []string{"version.json='inherit': true"}},
		"may be at most 65534":        {steps: []string{plain + ", 'versionHeightOffset': 65534", "commit"}},
		"in publicReleaseRefSpec":     {steps: []string{plain + ", 'publicReleaseRefSpec': ['(']"}},
		"version.json(1,":             {steps: []string{"version.json=version: 1"}, isUnsupported: true},
		"version.json of commit":      {steps: []string{"version.json='version': '1'", "commit", plain, "commit"}, isUnsupported: true},
		"leaves the repository":       {steps: []string{plain + ", 'pathFilters': ['..']"}, isUnsupported: true},
		"NBGV_GitEngine is Disabled":  {engine: "Disabled", isUnsupported: true},
		"Dependabot":                  {env: "DEPENDABOT=true", isUnsupported: true},
		"cloudBuild.setAllVariables":  {steps: []string{plain + ", 'cloudBuild': {'setAllVariables': true}"}, env: "GITHUB_ACTIONS=true", isUnsupported: true},
		"gitCommitIdShortAutoMinimum": {steps: []string{plain + ", 'gitCommitIdShortAutoMinimum': 1", "commit"}, isUnsupported: true},
	} {
		_, err := calculate(play(t, c.steps...).Dir, "", Settings{GitEngine: c.engine}, c.env)
		if _, isUnsupported := errors.AsType[gitrepo.UnsupportedError](err); err == nil || !strings.Contains(err.Error(), want) || isUnsupported != c.isUnsupported {
			t.Errorf("%s: got %v", want, err)
		}
	}
}
