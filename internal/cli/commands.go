package cli

type commandMaker struct {
	name string
	make func() *command
}

func commandMakers() []commandMaker {
	return []commandMaker{
		{"pack", packCommand}, {"restore", restoreCommand}, {"push", pushCommand}, {"spec", specCommand},
		{"watch", watchCommand}, {"serve", serveCommand},
		{"add", addCommand}, {"remove", removeCommand}, {"list", listCommand},
		{"init", initCommand}, {"migrate", migrateCommand}, {"update", updateCommand}, {"why", whyCommand},
		{"verify", verifyCommand}, {"cache", cacheCommand},
		{"version", versionCommand},
	}
}

// commands makes each subcommand afresh, so that runs share no flag values.
func commands() (all []*command) {
	for _, maker := range commandMakers() {
		all = append(all, maker.make())
	}
	return all
}

// commandsFor leaves out the other commands when the first argument names one. Declaring them would slow each start.
func commandsFor(args []string) []*command {
	for _, maker := range commandMakers() {
		if len(args) > 0 && args[0] == maker.name {
			return []*command{maker.make()}
		}
	}
	return commands()
}
