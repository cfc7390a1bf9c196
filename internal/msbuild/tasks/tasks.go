// Package tasks does in Go the work of those MSBuild tasks that only compute, read, write or log. They read through the evaluation's
// recorder, so a file that one reads is an input of the no-op check and of the watcher.
//
// Exec, MSBuild and any task that runs a project's own code are absent on purpose: a project that calls one needs MSBuild.
// To add a task, give it a file and a line in All.
package tasks

import (
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// All returns the tasks by their names in lower case. CallTarget is part of eval.
func All() map[string]eval.Task {
	return map[string]eval.Task{
		"message":               message,
		"warning":               warning,
		"error":                 errorTask,
		"createproperty":        createProperty,
		"createitem":            createItem,
		"removeduplicates":      removeDuplicates,
		"findinlist":            findInList,
		"converttoabsolutepath": convertToAbsolutePath,
		"combinepath":           combinePath,
		"findunderpath":         findUnderPath,
		"readlinesfromfile":     readLinesFromFile,
		"getfilehash":           getFileHash,
		"pickbestrid":           pickBestRid,
		"xmlpeek":               xmlPeek,
	}
}

// WithWriting adds to All the tasks that only write files. They leave their writes pending in the evaluation's recorder.
func WithWriting() map[string]eval.Task {
	all := All()
	all["writelinestofile"], all["copy"], all["makedir"] = writeLinesToFile, copyTask, makeDir
	return all
}

// unknown is the error of a task that meets something that only MSBuild can do.
func unknown(c *eval.TaskCall, construct string) error {
	return &eval.Unknown{At: c.At, Construct: construct}
}
