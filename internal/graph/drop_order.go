package graph

import (
	"cmp"
	"slices"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A ranked is a member of a cycle, with its DropOrder.
type ranked struct {
	vertex *Vertex
	order  int
}

// sortCycle asks each member for its DropOrder, once. One that panics has 0.
func (c *collection) sortCycle() {
	for i := len(c.ranks); i < c.queue.len; i++ {
		v := c.queue.at(i).vertex
		c.ranks = append(c.ranks, ranked{vertex: v})
		c.ranks[i].order = destructor.Order(v.box.Value())
	}
	slices.SortStableFunc(c.ranks, func(a, b ranked) int { return cmp.Compare(a.order, b.order) })
	for i, r := range c.ranks {
		c.queue.at(i).vertex = r.vertex
	}
	c.ranks = nil
}
