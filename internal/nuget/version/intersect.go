package version

// Intersect returns the versions that lie in both ranges, or nil if there are none.
func Intersect(a, b *Range) *Range {
	low, high := a, a
	if order := Compare(b.Min, a.Min); !b.Min.IsZero() && (a.Min.IsZero() || order > 0 || order == 0 && !b.MinInclusive) {
		low = b
	}
	if order := Compare(b.Max, a.Max); !b.Max.IsZero() && (a.Max.IsZero() || order < 0 || order == 0 && !b.MaxInclusive) {
		high = b
	}
	if order := Compare(low.Min, high.Max); !low.Min.IsZero() && !high.Max.IsZero() &&
		(order > 0 || order == 0 && (!low.MinInclusive || !high.MaxInclusive)) {
		return nil
	}
	return NewRange(low.Min, low.MinInclusive, high.Max, high.MaxInclusive)
}
