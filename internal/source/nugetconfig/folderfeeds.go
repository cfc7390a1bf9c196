package nugetconfig

// Folders returns the paths of those sources that are folders.
func Folders(sources []*Source) (paths []string) {
	for _, source := range sources {
		if !source.Location.IsHTTP() {
			paths = append(paths, source.Location.Folder())
		}
	}
	return paths
}
