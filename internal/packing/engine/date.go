package engine

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// fixedDate returns the date of all entries, or the zero time if each has its own.
func fixedDate(reads *inputs.Recorder, o *Options) (date time.Time, isNow bool, err error) {
	text := strings.TrimSpace(cmp.Or(o.Timestamp, o.property("DeterministicTimestamp"), reads.Getenv("SOURCE_DATE_EPOCH")))
	switch strings.ToLower(text) {
	case "", "false":
		return time.Time{}, false, nil
	case "true":
		return time.Now(), true, nil
	}
	if seconds, err := strconv.ParseInt(text, 10, 64); err == nil {
		return time.Unix(seconds, 0), false, nil
	}
	if date, err := time.Parse(time.RFC3339, strings.Replace(strings.ToUpper(text), " ", "T", 1)); err == nil {
		return time.Unix(max(date.Unix(), 0), 0), false, nil
	}
	return time.Time{}, false, diag.Errorf(diag.Position{}, "",
		"'%s' in DeterministicTimestamp or SOURCE_DATE_EPOCH must be seconds since 1970, or a date such as 2026-01-31T12:00:00Z", text)
}
