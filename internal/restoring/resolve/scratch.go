package resolve

import "sync"

// scratch is the memory of a chooser. Nothing in a Graph points into it, so the next graph uses it again.
type scratch struct {
	direct  table[bool] // by name
	evicted map[*demand]eviction
	chosen  table[*choice] // by name
	nodes   table[*Node]   // by demand
	queue   []candidate
	head    int // of the queue

	choices arena[choice]
	routes  arena[route]
}

var scratches = sync.Pool{New: func() any {
	return &scratch{evicted: map[*demand]eviction{}}
}}

func (s *scratch) release() {
	s.direct.clear()
	clear(s.evicted)
	s.nodes.clear()
	s.choices.used, s.routes.used = 0, 0
	scratches.Put(s)
}

// arena hands out values that the caller overwrites.
type arena[T any] struct {
	blocks []*[arenaBlock]T
	used   int
}

const arenaBlock = 128

func (a *arena[T]) new() *T {
	block, at := a.used/arenaBlock, a.used%arenaBlock
	if a.used++; block == len(a.blocks) {
		a.blocks = append(a.blocks, new([arenaBlock]T))
	}
	return &a.blocks[block][at]
}
