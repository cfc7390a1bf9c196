package version

// MatchesStar reports whether the range floats, and v is a version that its star stands for.
func (r *Range) MatchesStar(v Version) bool { return r.float.matches(r.Min, v) }
