package nerdbank

// release is a version 3.minor.patch of the package. Its methods are the differences between 3.6 and 3.10.
type release struct{ minor, patch int }

func (r release) qualifiesBitbucketRefs() bool   { return r.minor > 6 || r.patch >= 132 }
func (r release) hasSemVer2ForNpm() bool         { return r.minor > 6 || r.patch >= 133 }
func (r release) matchesTagsOfHead() bool        { return r.minor >= 7 }
func (r release) hasAuthorDate() bool            { return r.minor >= 7 }
func (r release) heedsIgnoreCase() bool          { return r.minor >= 8 }
func (r release) hasPrereleaseIdentifiers() bool { return r.minor >= 8 }
func (r release) hasOffsetAppliesTo() bool       { return r.minor >= 9 }
func (r release) skipsGitForBots() bool          { return r.minor >= 9 }
func (r release) hasPrereleaseOption() bool      { return r.minor >= 10 }
