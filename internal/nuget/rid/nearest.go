package rid

// Has reports whether the graph lists a runtime.
func (g *Graph) Has(name string) bool {
	_, listed := g.runtimes[name]
	return listed
}

// Fallbacks lists the runtimes whose assets name can use, nearest first. The caller must not change the list.
func (g *Graph) Fallbacks(name string) []string { return g.expand(name) }
