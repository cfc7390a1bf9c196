package eval

import (
	"slices"
	"strings"
)

// today returns the date for a call that reads the clock but not the time of day, as the year of a copyright does. Otherwise it returns "".
func (e *Evaluation) today(c *call) string {
	if !e.request.KnowsDate || len(c.members) < 2 || !strings.EqualFold(strings.TrimSpace(c.typeName), "System.DateTime") {
		return ""
	}
	clock, use := strings.ToLower(c.members[0].name), c.members[1]
	isDateFormat := strings.EqualFold(use.name, "ToString") && len(use.args) == 1 && strings.Trim(use.args[0].text, "yMd-._ '\"`") == ""
	if slices.Contains([]string{"now", "utcnow", "today"}, clock) &&
		(isDateFormat || slices.Contains([]string{"year", "month", "day"}, strings.ToLower(use.name))) {
		return e.request.Recorder.Today(clock == "utcnow")
	}
	return ""
}
