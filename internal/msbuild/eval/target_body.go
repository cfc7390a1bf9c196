package eval

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// runBody runs what a target holds. Other targets see its changes only once it has ended.
func (b *Build) runBody(i int) {
	e, t := b.e, b.ownTarget(i)
	if t == nil {
		if e.unknownCondition != nil && !b.toolset.nodes[i].ranInBuild {
			e.Fail(e.unknownCondition) // A toolset's target cannot run under an unknown condition.
			return
		}
		b.toolsetRuns(i)
		return
	}
	callersCalled := b.called
	own := &frame{parent: b.finished}
	e.frame, b.called = own, nil
	if counterpart := b.counterparts[i]; counterpart != nil {
		counterpart()
	} else if body, err := t.body(); err != nil {
		e.Fail(err)
	} else if at := slices.IndexFunc(b.Private, func(word string) bool { return body.words[word] }); at >= 0 {
		e.Fail(&Unknown{At: t.element.Position, Construct: "the use of " + b.Private[at] + " by the target " + t.name})
	} else {
		e.inBatches(&body.batching, &t.element.Position, func(s *scope) { b.runSteps(t, body, s) })
	}
	if b.called != nil {
		b.called.commit()
	}
	own.commit()
	e.frame, b.called = b.finished, callersCalled
}

func (b *Build) runSteps(t *target, body *targetBody, s *scope) {
	e := b.e
	runsTasks, unknown := e.isOutOfDate(t, body, s)
	for i := 0; i < len(body.steps) && e.err == nil; i++ {
		if step := &body.steps[i]; step.task == nil {
			e.runGroup(step)
		} else if runsTasks {
			e.underUnknown(unknown, func() { b.runTask(step.task, t.name) })
		}
	}
}

// isOutOfDate reports whether a target's tasks run. MSBuild skips them if none of its Inputs is newer than one of its Outputs,
// though it still runs the groups.
func (e *Evaluation) isOutOfDate(t *target, body *targetBody, s *scope) (bool, *Unknown) {
	if body.inputs.text == "" {
		return true, nil
	}
	inputs, outputs := e.expand(body.inputs, s), e.expand(body.outputs, s)
	switch {
	case inputs.Unknown != nil || outputs.Unknown != nil:
		return true, either(inputs.Unknown, outputs.Unknown)
	case SplitList(inputs.Text) == nil || SplitList(outputs.Text) == nil:
		return false, nil
	}
	made := e.dates(outputs.Text)
	if len(made) == 0 {
		return true, nil
	}
	given := e.dates(inputs.Text)
	isUpToDate := len(made) == len(SplitList(outputs.Text)) && len(given) == len(SplitList(inputs.Text)) &&
		!slices.MaxFunc(given, time.Time.Compare).After(slices.MinFunc(made, time.Time.Compare))
	// MSBuild infers some outputs of the tasks that it skips, and runs only the outdated items of a transform.
	hasOutputs := func(step targetStep) bool { return step.task != nil && len(step.task.outputs) > 0 }
	if isUpToDate && slices.ContainsFunc(body.steps, hasOutputs) || !isUpToDate && strings.Contains(body.outputs.text, "@(") {
		return true, &Unknown{At: t.element.Position, Construct: "whether the target " + t.name + " is up to date"}
	}
	return !isUpToDate, nil
}

// dates returns those of the files in a list that exist. One that a target has just written is the newest.
func (e *Evaluation) dates(list string) (dates []time.Time) {
	for _, path := range SplitList(list) {
		path = FullPath(e.dir, unescape(path))
		if info, isPending := e.Recorder().Pending(path); isPending {
			dates = append(dates, cmp.Or(info.Modified, endOfTime))
		} else if info, err := e.Recorder().Stat(path); err == nil {
			dates = append(dates, info.Modified)
		}
	}
	return dates
}

var endOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// callTargets is the task CallTarget. The called targets do not see what their caller has changed, nor it what they change.
func (b *Build) callTargets(call *TaskCall) {
	e := b.e
	names := SplitList(call.Text("Targets"))
	if call.unknown != nil && call.unknown != e.unknownCondition {
		e.Fail(call.unknown)
		return
	}
	if b.called == nil {
		b.called = &frame{parent: b.finished}
	}
	callersFrame, finished := e.frame, b.finished
	e.frame, b.finished = b.called, b.called
	b.runAll(b.resolve(names))
	e.frame, b.finished = callersFrame, finished
}
