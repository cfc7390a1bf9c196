package cli

// commands makes each subcommand afresh, so that runs share no flag values.
func commands() []*command {
	return []*command{
		packCommand(), restoreCommand(), specCommand(), watchCommand(), serveCommand(), initCommand(),
		migrateCommand(), updateCommand(), whyCommand(), cacheCommand(),
	}
}
