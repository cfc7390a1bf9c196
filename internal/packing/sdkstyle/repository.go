package sdkstyle

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// sourceControlTargets are those of Source Link, which is part of the SDK.
func sourceControlTargets() []packTarget {
	return slices.Concat(ranInBuild(places("InitializeSourceControlInformation")), definedIn(eval.PackTargets, ranInBuild(append(
		places(`_SourceLinkHasSingleProvider TranslateGitHubUrlsInSourceControlInformation TranslateGitLabUrlsInSourceControlInformation
			TranslateAzureReposGitUrlsInSourceControlInformation TranslateBitbucketGitUrlsInSourceControlInformation`),
		packTarget{Name: "InitializeSourceControlInformationFromSourceControlManager", Do: (*instance).locateRepository},
		packTarget{Name: "SourceControlManagerPublishTranslatedUrls", Do: func(i *instance) { i.Default("PrivateRepositoryUrl", "$(ScmRepositoryUrl)") }},
		packTarget{Name: "_InitializeSourceControlInformationFromSourceControlManager", Before: "InitializeSourceControlInformation",
			If: func(i *instance) bool {
				return i.Is("EnableSourceControlManagerQueries", "true") && hasSourceLink(i.Project)
			},
			DependsOn: "InitializeSourceControlInformationFromSourceControlManager _SourceLinkHasSingleProvider " +
				"TranslateAzureReposGitUrlsInSourceControlInformation TranslateBitbucketGitUrlsInSourceControlInformation " +
				"TranslateGitHubUrlsInSourceControlInformation TranslateGitLabUrlsInSourceControlInformation " +
				"$(SourceControlManagerUrlTranslationTargets) SourceControlManagerPublishTranslatedUrls"},
	))))
}

func hasSourceLink(p *sdkmodel.Project) bool {
	return !p.Is("SuppressImplicitGitSourceLink", "true") || slices.ContainsFunc(p.Files(), isSourceLink)
}

// locateRepository fills in from the checkout what the project leaves open.
func (i *instance) locateRepository() {
	checkout, err := gitrepo.Find(i.Recorder(), i.Dir())
	if err != nil {
		i.Fail(&eval.Unknown{At: diag.In(i.Path()), Construct: "the git commit (" + diag.Words(err) + ")"})
	}
	fillIn := func(property, text string) {
		if i.Peek(property) == (eval.Value{}) {
			i.SetText(property, text)
		}
	}
	fillIn("RepositoryType", "git")
	if fillIn("SourceRevisionId", checkout.Commit); i.SDKAtLeast(9, 100) {
		fillIn("SourceBranchName", checkout.Branch)
	}
	setsUnknown("@SourceRoot _GitRepositoryId")(i)
	url := checkout.URL(i.Get("GitRepositoryRemoteName"))
	if url != "" {
		i.SetText("ScmRepositoryUrl", url)
	}
	if url == "" || strings.HasPrefix(url, "http") {
		return
	}
	for _, itemType := range [...]string{"SourceLinkGitHubHost", "SourceLinkGitLabHost", "SourceLinkBitbucketGitHost", "SourceLinkAzureReposGitHost"} {
		for _, it := range i.ModelledItems(itemType) {
			i.SetValue("ScmRepositoryUrl", eval.Value{Unknown: &eval.Unknown{At: it.At, Construct: "the item " + itemType}})
		}
	}
}

// setRepositoryProperties gives away the URL and the branch only under PublishRepositoryUrl.
func (i *instance) setRepositoryProperties() {
	i.Default("RepositoryCommit", "$(SourceRevisionId)")
	if i.Is("PublishRepositoryUrl", "true") {
		if i.Default("RepositoryUrl", "$(PrivateRepositoryUrl)"); i.SDKAtLeast(9, 100) {
			i.Default("RepositoryBranch", "$(SourceBranchName)")
		}
	}
}

func repository(p *sdkmodel.Project) nuspec.Repository {
	r := nuspec.Repository{
		Type: p.Final("RepositoryType"), URL: p.Final("RepositoryUrl"), Branch: p.Final("RepositoryBranch"), Commit: p.Final("RepositoryCommit"),
	}
	if r.Type == "" && r.URL == "" {
		return nuspec.Repository{}
	}
	return r
}

// isSourceLink reports whether a file is from one of the packages that do what the SDK now does itself.
func isSourceLink(file string) bool {
	return oneOf(" microsoft.build.tasks.git microsoft.sourcelink.common microsoft.sourcelink.github microsoft.sourcelink.gitlab" +
		" microsoft.sourcelink.azurerepos.git microsoft.sourcelink.bitbucket.git ")(filepath.Base(filepath.Dir(filepath.Dir(filepath.Dir(file)))))
}
