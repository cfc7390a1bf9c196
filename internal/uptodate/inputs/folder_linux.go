package inputs

import "github.com/nugettask/nugettask/internal/file/filestat"

// stampFollowsNames reports whether a folder's stamp changes whenever a name comes or goes in it.
// On a mounted bucket or a host's shared folder it may not.
func stampFollowsNames(folder string) bool { return filestat.IsLocal(folder) }
