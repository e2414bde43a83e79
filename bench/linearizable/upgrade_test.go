package linearizable

// A cycle is one counter. The state is the number of handles to all its members.

import (
	"context"
	"fmt"
	"io"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

type (
	upgrade struct{ ok bool }
	release struct{ dropped bool }
)

func (o upgrade) step(handles int) (bool, int) {
	if handles == 0 {
		return !o.ok, 0
	}
	return o.ok, handles + 1
}

func (o release) step(handles int) (bool, int) { return o.dropped == (handles == 1), handles - 1 }

// A member fails to close, and so tells which call has dropped it.
type member struct{}

func (member) Close() error { return io.EOF }

// ring returns the only handle to n members, and a weak handle to each. A single
// one has no link unless it is a cycle.
func ring(n int, isCycle bool) (arc.Arc[member], []arc.Weak[member]) {
	first := arc.NewCloser(member{})
	last, weaks := first.Ref(), []arc.Weak[member]{first.Downgrade()}
	for range n - 1 {
		next := arc.NewCloser(member{})
		arc.Adopt(last, next)
		last, weaks = next.Ref(), append(weaks, next.Downgrade())
		next.Release()
	}
	if isCycle {
		arc.Adopt(last, first)
	}
	return first, weaks
}

// upgrades is what a client does to a cycle whose first handle is first.
func (c *client) upgrades(first *arc.Arc[member], try func() (arc.Arc[member], bool)) {
	var h arc.Arc[member]
	for i := range 12 {
		c.record(func() op {
			var ok bool
			h, ok = try()
			return upgrade{ok}
		})
		if c.id == 0 && i == 4 {
			c.record(func() op { return release{first.Close() != nil} })
		}
		if !h.IsNil() {
			c.record(func() op { return release{h.Close() != nil} })
		}
	}
}

func TestUpgrade(t *testing.T) {
	for links := range 4 {
		t.Run(fmt.Sprint(links, " links"), func(t *testing.T) {
			check(t, 1, func() (func(*client), func()) {
				first, weaks := ring(max(links, 1), links > 0)
				return func(c *client) {
					c.upgrades(&first, func() (arc.Arc[member], bool) { return weaks[c.rng.IntN(len(weaks))].Upgrade() })
				}, func() {}
			})
		})
	}
}

func TestTryClone(t *testing.T) {
	for links := range 4 {
		t.Run(fmt.Sprint(links, " links"), func(t *testing.T) {
			check(t, 1, func() (func(*client), func()) {
				first, weaks := ring(max(links, 1), links > 0)
				var refs []arc.Ref[member]
				for _, w := range weaks {
					h, _ := w.Upgrade()
					refs = append(refs, h.Ref())
					h.Release()
				}
				return func(c *client) {
					c.upgrades(&first, func() (arc.Arc[member], bool) { return refs[c.rng.IntN(len(refs))].TryClone() })
				}, func() {}
			})
		})
	}
}

// A counted is a member with a Count.
type counted struct{ refs arc.Count[counted] }

// countedRing is ring for values with a Count. It returns the first, and all as nodes.
func countedRing(n int, isCycle bool) (*counted, []arc.Node) {
	all := make([]counted, n)
	var nodes []arc.Node
	for i := range all {
		c := &all[i]
		c.refs.InitContext(c, func(_ *counted, ctx context.Context) error { return ctx.Err() })
		nodes = append(nodes, &c.refs)
		if i > 0 {
			arc.Adopt(nodes[i-1], nodes[i])
			c.refs.Release()
		}
	}
	if isCycle {
		arc.Adopt(nodes[n-1], nodes[0])
	}
	return &all[0], nodes
}

// tryHolds is what a client does to a cycle whose first handle closeFirst ends. A counted
// fails to close only if it gets the cancelled context.
func (c *client) tryHolds(nodes []arc.Node, closeFirst func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	var s arc.Scope
	for i := range 12 {
		var ok bool
		c.record(func() op {
			ok = s.TryHold(nodes[c.rng.IntN(len(nodes))])
			return upgrade{ok}
		})
		if c.id == 0 && i == 4 {
			c.record(func() op { return release{closeFirst(ctx) != nil} })
		}
		if ok {
			c.record(func() op { return release{s.CloseContext(ctx) != nil} })
		}
	}
}

func TestTryHold(t *testing.T) {
	for links := range 4 {
		t.Run(fmt.Sprint("Ref, ", links, " links"), func(t *testing.T) {
			check(t, 1, func() (func(*client), func()) {
				first, weaks := ring(max(links, 1), links > 0)
				var nodes []arc.Node
				for _, w := range weaks {
					h, _ := w.Upgrade()
					nodes = append(nodes, h.Ref())
					h.Release()
				}
				return func(c *client) { c.tryHolds(nodes, first.CloseContext) }, func() {}
			})
		})
		t.Run(fmt.Sprint("Count, ", links, " links"), func(t *testing.T) {
			check(t, 1, func() (func(*client), func()) {
				first, nodes := countedRing(max(links, 1), links > 0)
				return func(c *client) { c.tryHolds(nodes, first.refs.CloseContext) }, func() {}
			})
		})
	}
}
