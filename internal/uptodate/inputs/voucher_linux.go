package inputs

import "github.com/nugettask/nugettask/internal/file/fastfile"

// stampFollowsNames reports whether a folder's stamp changes with each name in it.
// On a mounted bucket or a host's shared folder it may not.
func stampFollowsNames(folder string) bool { return fastfile.IsLocal(folder) }
