package nerdbank

import (
	"cmp"
	"strings"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// cloudBuild is what a build service's variables say. The zero value stands for a build elsewhere.
type cloudBuild struct {
	ref, commit string
	hidesRef    bool // whether an empty ref counts, in place of the branch that is checked out

	// What the real package can pass back to the service.
	takesNumber, takesVariables bool
}

func detectCloudBuild(r *inputs.Recorder, by release) cloudBuild {
	env := r.Getenv
	const heads, tags = "refs/heads/", "refs/tags/"
	isTrue := func(name string) bool { return strings.EqualFold(env(name), "true") }
	qualified := func(folder, name string) string {
		if name == "" {
			return ""
		}
		return folder + strings.TrimPrefix(name, folder)
	}
	branchOrTag := func(name string) string {
		if ref := env(name); strings.HasPrefix(ref, heads) || strings.HasPrefix(ref, tags) {
			return ref
		}
		return ""
	}
	switch {
	case env("APPVEYOR") != "":
		c := cloudBuild{takesNumber: true, takesVariables: true}
		if isTrue("APPVEYOR_REPO_TAG") {
			c.ref = tags + env("APPVEYOR_REPO_TAG_NAME")
		} else if env("APPVEYOR_PULL_REQUEST_NUMBER") == "" {
			c.ref = qualified(heads, env("APPVEYOR_REPO_BRANCH"))
		}
		return c
	case env("SYSTEM_TEAMPROJECTID") != "":
		return cloudBuild{ref: branchOrTag("BUILD_SOURCEBRANCH"), takesNumber: true, takesVariables: true}
	case env("GITHUB_ACTIONS") == "true" && isTrue("IGNORE_GITHUB_REF"):
		return cloudBuild{takesVariables: true}
	case env("GITHUB_ACTIONS") == "true":
		return cloudBuild{ref: branchOrTag("GITHUB_REF"), commit: env("GITHUB_SHA"), takesVariables: true}
	case env("BUILD_VCS_NUMBER") != "":
		return cloudBuild{ref: branchOrTag("BUILD_GIT_BRANCH"), commit: env("BUILD_VCS_NUMBER"), takesNumber: true, takesVariables: true}
	case env("bamboo.buildKey") != "":
		return cloudBuild{ref: qualified(heads, env("bamboo.planRepository.branch")), commit: env("bamboo.planRepository.revision")}
	case env("JENKINS_URL") != "":
		ref := qualified(heads, cmp.Or(env("GIT_LOCAL_BRANCH"), env("GIT_BRANCH")))
		return cloudBuild{ref: ref, commit: env("GIT_COMMIT"), takesNumber: true, takesVariables: true}
	case env("GITLAB_CI") != "":
		return cloudBuild{ref: cmp.Or(qualified(tags, env("CI_COMMIT_TAG")), heads+env("CI_COMMIT_REF_NAME")), commit: env("CI_COMMIT_SHA")}
	case env("TRAVIS") != "":
		// Travis sets TRAVIS_TAG even when it is empty, and the real package then does not look at the branch.
		if tag, isSet := r.GetenvFold("TRAVIS_TAG"); isSet {
			return cloudBuild{ref: tag, hidesRef: true, commit: env("TRAVIS_COMMIT")}
		}
		return cloudBuild{ref: qualified(heads, env("TRAVIS_BRANCH")), commit: env("TRAVIS_COMMIT")}
	case env("JB_SPACE_GIT_REVISION") != "":
		return cloudBuild{ref: branchOrTag("JB_SPACE_GIT_BRANCH"), commit: env("JB_SPACE_GIT_REVISION")}
	case env("BITBUCKET_PIPELINE_UUID") != "" && env("BITBUCKET_STEP_UUID") != "" && env("BITBUCKET_STEP_TRIGGERER_UUID") != "":
		tag, branch := env("BITBUCKET_TAG"), env("BITBUCKET_BRANCH")
		if by.qualifiesBitbucketRefs() {
			tag, branch = qualified(tags, tag), qualified(heads, branch)
		}
		return cloudBuild{ref: cmp.Or(tag, branch), commit: env("BITBUCKET_COMMIT")}
	}
	return cloudBuild{}
}
