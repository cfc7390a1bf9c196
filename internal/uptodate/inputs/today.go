package inputs

import "time"

// todayName stands for the date among the variables of a record. No real variable can have it.
const todayName = "=today"

// Today returns the date on which the run started, as 2006-01-02. On another day, that counts as a change.
func (r *Recorder) Today(utc bool) string {
	r.disk.recordVariable(todayName)
	return r.disk.today(utc)
}

func (d *Disk) today(utc bool) string {
	if utc {
		return d.started.UTC().Format(time.DateOnly)
	}
	return d.started.Format(time.DateOnly)
}
