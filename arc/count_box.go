package arc

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// The box through which a counted value takes part in the rest of the package.

// A counter is a *Count of any type, as its box sees it.
type counter interface {
	references() int
	runClose(context.Context) error
}

// needBox returns the box of this life, which it makes if need be, or else a new
// dead one: c is not ours to write to between lives. It returns nil if c is.
func (c *Count[T]) needBox() *box[*T] {
	if c == nil {
		return nil
	}
	if b := c.lazy[0].Load(); b != nil {
		return b
	}
	// The reference keeps the last release from missing the box.
	if !c.tryRetain(math.MaxInt32) {
		return cmp.Or(c.lazy[0].Load(), c.deadBox())
	}
	var b *box[*T]
	if w := c.watch(); w != nil && w.box != nil {
		b = w.box
		c.attachOnce(b)
	} else {
		b = newCountBox[T]()
		c.attach(b)
	}
	if !c.lazy[0].CompareAndSwap(nil, b) {
		b = c.lazy[0].Load()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		c.releaseSlow("Ref", n, &graph.Call{})
	}
	return b
}

// newCountBox returns a box with the one handle that stands for a Count's references.
// Its parts live and die together, but other values may come to share its domain.
func newCountBox[T any]() *box[*T] {
	all := new(struct {
		box box[*T]
		blockAndExtra
	})
	all.box.word = oneHandle | closer | linked
	all.extra.counted = true
	all.extra.handles.Store(1)
	all.block.domain = new(domain)
	all.block.Init(&all.box)
	all.box.block.Store(all.joined())
	return &all.box
}

// attach points b at c and its value, which from then on are part of a cycle for the Go collector.
func (c *Count[T]) attach(b *box[*T]) { b.value, b.extra().count = c.value, c }

func (c *Count[T]) deadBox() *box[*T] {
	b := &box[*T]{header: header{word: dead}}
	if track.Debug {
		b.Book().ShareDeath(c.book())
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
