package version

import (
	"strconv"
	"strings"
)

// Numbers reads one to four numbers with dots between them, as System.Version does. Each may have spaces around it.
// The count is 0 for any other text.
func Numbers(text string) (numbers [4]int, count int) {
	for part := range strings.SplitSeq(text, ".") {
		n, err := strconv.ParseUint(strings.TrimSpace(part), 10, 31)
		if err != nil || count == len(numbers) {
			return [4]int{}, 0
		}
		numbers[count] = int(n)
		count++
	}
	return numbers, count
}

// ReachesBand reports whether an SDK's version is at least this feature band, such as 10, 300. A preview counts as its band.
func (v Version) ReachesBand(major, band int) bool {
	return v.Major() > major || v.Major() == major && v.Patch() >= band
}
