//go:build !linux

package inputs

func stampFollowsNames(string) bool { return foldersHaveStamps }
