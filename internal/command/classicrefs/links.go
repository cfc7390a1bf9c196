package classicrefs

import "slices"

// Links says which of a list's packages depend on which.
type Links struct {
	entries []*Entry
	needs   map[*Entry][]*Entry
}

// Links works out the dependencies among the entries. packages must have the package of each.
func (p *Project) Links(packages map[*Entry]*Package) Links {
	l := Links{p.Entries, map[*Entry][]*Entry{}}
	for _, e := range p.Entries {
		for _, d := range packages[e].Needs(p.Framework) {
			if to := p.Entry(d.ID); to != nil && to != e {
				l.needs[e] = append(l.needs[e], to)
			}
		}
	}
	return l
}

// Below returns all that some entries depend on, directly or not.
func (l Links) Below(from ...*Entry) map[*Entry]bool {
	below := map[*Entry]bool{}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		for _, next := range l.needs[queue[0]] {
			if !below[next] {
				below[next], queue = true, append(queue, next)
			}
		}
	}
	return below
}

// Top returns the entries that nothing depends on, and then one of each circle that those do not reach.
func (l Links) Top() []*Entry {
	needed := l.Below(l.entries...)
	top := slices.DeleteFunc(slices.Clone(l.entries), func(e *Entry) bool { return needed[e] })
	for _, e := range l.entries {
		if !slices.Contains(top, e) && l.Below(e)[e] && !l.Below(top...)[e] {
			top = append(top, e)
		}
	}
	return top
}
