package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// repository fills in from the checkout what the project leaves open. The URL and the branch need PublishRepositoryUrl.
func repository(p *sdkmodel.Project) nuspec.Repository {
	r := nuspec.Repository{
		Type: p.Final("RepositoryType"), URL: p.Final("RepositoryUrl"), Branch: p.Final("RepositoryBranch"), Commit: p.Final("RepositoryCommit"),
	}
	var checkout gitrepo.Checkout
	if p.Is("EnableSourceControlManagerQueries", "true") && hasSourceLink(p) {
		var err error
		if checkout, err = gitrepo.Find(p.Recorder(), p.Dir()); err != nil {
			p.Fail(&eval.Unknown{At: diag.In(p.Path()), Construct: "the git commit (" + err.Error() + ")"})
		}
		r.Type = cmp.Or(r.Type, "git")
	}
	if r.Commit == "" {
		r.Commit = cmp.Or(p.Final("SourceRevisionId"), checkout.Commit)
	}
	publish := p.Is("PublishRepositoryUrl", "true")
	if publish && r.URL == "" {
		r.URL = remoteURL(p, checkout)
	}
	if publish && r.Branch == "" && p.SDKAtLeast(9, 100) {
		r.Branch = cmp.Or(p.Final("SourceBranchName"), checkout.Branch)
	}
	if r.Type == "" && r.URL == "" {
		return nuspec.Repository{}
	}
	return r
}

func hasSourceLink(p *sdkmodel.Project) bool {
	return !p.Is("SuppressImplicitGitSourceLink", "true") || slices.ContainsFunc(p.Files(), isSourceLink)
}

func remoteURL(p *sdkmodel.Project, checkout gitrepo.Checkout) string {
	if given := p.Final("PrivateRepositoryUrl"); given != "" {
		return given
	}
	url := cmp.Or(checkout.URL(p.Get("GitRepositoryRemoteName")), p.Final("ScmRepositoryUrl"))
	if url != "" && !strings.HasPrefix(url, "http") {
		needMSBuildForItems(p, "SourceLinkGitHubHost", "SourceLinkGitLabHost", "SourceLinkBitbucketGitHost", "SourceLinkAzureReposGitHost")
	}
	return url
}

// isSourceLink reports whether a file is from one of the packages that do what the SDK now does itself.
func isSourceLink(file string) bool {
	return oneOf(" microsoft.build.tasks.git microsoft.sourcelink.common microsoft.sourcelink.github microsoft.sourcelink.gitlab" +
		" microsoft.sourcelink.azurerepos.git microsoft.sourcelink.bitbucket.git ")(filepath.Base(filepath.Dir(filepath.Dir(filepath.Dir(file)))))
}
