// Package inputs records what a run reads, so that a later one can tell whether anything has changed.
//
// An input is one thing that was asked about a path: what kind of thing is there, its stamp (size, dates and inode),
// its content, or the names in it. A file that was looked for and is absent is an input too. So are environment
// variables, which count for the whole run and are kept only as hashes.
//
// A Disk is one run's view, and reads each path once. Each piece of work, such as a project, reads through a Recorder
// of its own. Shared work, such as a parsed import, keeps its Recorder, and each user of it calls Include.
// The inputs then go to a Record in the cache folder, for the next no-op check, or to a Trace in memory,
// for the watcher and the server.
//
// # Reading a file
//
// A file that decides a result is read with Recorder.ReadFile, which records it and bounds its size.
// One that may be too large to hold, such as a file to pack, is recorded with Recorder.Stat and streamed by the caller.
// Any other file is no input, and is read with package os.
//
// # Checking for changes
//
// There is one comparison of an input with the disk, state.compare. Records and traces run it over all their inputs
// (check.go), and skip it where the stamp of a folder shows that no name has come or gone (folder.go).
// Recorder.IsUnchanged runs it on demand, for a record of which a run needs only a part.
//
// The checks in other packages answer other questions: whether NuGet would call its own files up to date
// (project.nuget.cache, lock files, the age of the HTTP cache), and whether an output needs writing (atomicfile.Holds).
package inputs
