package arc

import (
	"cmp"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
)

// The box through which a counted value takes part in the rest of the package.

// A counter is a *Count of any type, as its box sees it.
type counter interface {
	references() int
	runClose() error
}

// needBox returns the box of this life, which it makes if need be, or else a dead one.
func (c *Count[T]) needBox() *box[*T] {
	if b := c.lazy[0].Load(); b != nil {
		return b
	}
	// The reference keeps the last release from missing the box.
	if !c.tryRetain(math.MaxInt32) {
		return cmp.Or(c.lazy[0].Load(), &box[*T]{header: header{word: dead}})
	}
	b := &box[*T]{header: header{word: oneHandle | closer}, value: c.value}
	x := &extra{counted: true, count: c}
	x.handles.Add(1)
	b.WithVertex(func(*graph.Vertex) { b.ownBlock().extra.Store(x) })
	if !c.lazy[0].CompareAndSwap(nil, b) {
		b = c.lazy[0].Load()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		c.releaseSlow("Ref", n, &graph.Call{})
	}
	return b
}

// isCounted reports whether h, which may be nil, is the box of a Count.
func (h *header) isCounted() bool {
	x := h.extra()
	return x != nil && x.counted
}

func (c *Count[T]) end() end                  { return c.needBox().end() }
func (c *Count[T]) clone(call string) Arc[*T] { return c.needBox().clone(call) }

// claimCountsHandle returns true once the Count has a handle that this call may
// release. Only a release too many has to wait: it has taken the reference of a
// Retain that is under way, and must not take some other handle in its place.
func (h *header) claimCountsHandle() bool {
	for x := h.extra(); x != nil && h.Alive(); runtime.Gosched() {
		if n := x.handles.Load(); n > 0 && x.handles.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}
