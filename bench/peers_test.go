package bench

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// bare is plain Go pointers, with no destructor.
type bare struct{}

type bareNode struct{ links shapes.Slots[*bareNode] }

func (bare) New() *bareNode                          { return new(bareNode) }
func (bare) Ref(n *bareNode) *bareNode               { return n }
func (bare) Clone(n *bareNode) *bareNode             { return n }
func (bare) Release(*bareNode)                       {}
func (bare) Get(n *bareNode, slot int) *bareNode     { return *n.links.At(slot) }
func (bare) Set(n *bareNode, slot int, to *bareNode) { *n.links.At(slot) = to }

// cleanups gives nodes a destructor through runtime.AddCleanup.
type cleanups struct {
	bare
	made int64
	run  atomic.Int64
}

func addCleanup[T any](c *cleanups, p *T) *T {
	c.made++
	runtime.AddCleanup(p, func(run *atomic.Int64) { run.Add(1) }, &c.run)
	return p
}

func (c *cleanups) New() *bareNode { return addCleanup(c, new(bareNode)) }

// wait returns once all but live cleanups have run. It asks for a collection
// only when the cleanups have stopped coming.
func (c *cleanups) wait(tb testing.TB, live int64) {
	for collections := 0; c.made-c.run.Load() > live; collections++ {
		if collections == 1000 {
			tb.Fatalf("%d cleanups never ran", c.made-c.run.Load()-live)
		}
		runtime.GC()
		for last := int64(-1); last != c.run.Load(); time.Sleep(100 * time.Microsecond) {
			last = c.run.Load()
		}
	}
}

// counted is a count written by hand. It leaks every cycle.
type counted struct{ live int }

type countedNode struct {
	refs  int32
	links shapes.Slots[*countedNode]
}

func (c *counted) New() *countedNode                       { c.live++; return &countedNode{refs: 1} }
func (*counted) Ref(n *countedNode) *countedNode           { return n }
func (*counted) Clone(n *countedNode) *countedNode         { n.refs++; return n }
func (*counted) Get(n *countedNode, slot int) *countedNode { return *n.links.At(slot) }

func (c *counted) Release(n *countedNode) {
	if n == nil {
		return
	}
	if n.refs--; n.refs == 0 {
		c.live--
		for i := range n.links.Len() {
			c.Release(*n.links.At(i))
		}
	}
}

func (c *counted) Set(n *countedNode, slot int, to *countedNode) {
	if to != nil {
		to.refs++
	}
	old := c.Get(n, slot)
	*n.links.At(slot) = to
	c.Release(old)
}
