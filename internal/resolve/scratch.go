package resolve

import "sync"

// scratch is the memory of a chooser. Nothing in a Graph points into it, so the next graph uses it again.
type scratch struct {
	direct  map[*name]bool
	evicted map[*demand]eviction
	chosen  map[*name]*choice
	nodes   map[*demand]*Node
	queue   []candidate
	head    int // of the queue

	choices arena[choice]
	routes  arena[route]
}

var scratches = sync.Pool{New: func() any {
	return &scratch{direct: map[*name]bool{}, evicted: map[*demand]eviction{}, chosen: map[*name]*choice{}, nodes: map[*demand]*Node{}}
}}

func (s *scratch) release() {
	clear(s.direct)
	clear(s.evicted)
	clear(s.nodes)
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
