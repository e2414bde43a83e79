package arc

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A countBox is the box through which a counted value takes part in the rest of the
// package. It stands for the box[*T] of a Count[T].
type countBox = box[*erase.Opaque]

// NeedBox returns the box of this life, which it makes if need be, or else a dead
// one. It returns a nil pointer if c is nil.
func (c *count) NeedBox(like track.Box) track.Box {
	if c == nil {
		return boxAt(nil, like)
	}
	if h := c.box.Load(); h != nil {
		return boxAt(h, like)
	}
	// The reference keeps the last release from missing the box.
	if !c.tryRetainBelow(like, math.MaxInt32) {
		if h := c.box.Load(); h != nil {
			return boxAt(h, like)
		}
		return boxAt(c.deadBox(like), like)
	}
	var b *countBox
	if t := c.trace(); t != nil && t.box != nil {
		b = erase.PointerIn[countBox](t.box)
		c.attachOnce(b)
	} else {
		b = newCountBox(like)
		c.attach(b)
	}
	h := &b.header
	if !c.box.CompareAndSwap(nil, h) {
		h = c.box.Load()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		c.releaseSlow(like, "Ref", n, &graph.Call{})
	}
	return boxAt(h, like)
}

// newCountBox returns a box with the one handle that stands for a Count's references.
// Its parts live and die together, but other values may come to share its domain.
func newCountBox(like track.Box) *countBox {
	all := new(struct {
		box countBox
		blockAndExtra
	})
	h := &all.box.header
	h.word = oneHandle | linked
	all.extra.counted = true
	all.extra.handles.Store(1)
	all.block.domain = new(domain)
	all.block.Init(boxAt(h, like))
	h.block.Store(all.joined())
	return &all.box
}

// attach points b at c and its value, which from then on are part of a cycle for the Go collector.
func (c *count) attach(b *countBox) { b.value, b.header.extra().count = c.value, c }

// deadBoxes has the box of each Count without a value, for as long as anything else does.
// It goes by address, since such a Count is not ours to write to.
var deadBoxes struct {
	sync.Mutex
	at map[uintptr]weak.Pointer[countBox]
}

func (c *count) deadBox(like track.Box) *header {
	deadBoxes.Lock()
	defer deadBoxes.Unlock()
	b := deadBoxes.at[erase.Address(c)].Value()
	if b == nil {
		if deadBoxes.at == nil {
			deadBoxes.at = map[uintptr]weak.Pointer[countBox]{}
		}
		b = &countBox{header: header{word: dead}}
		deadBoxes.at[erase.Address(c)] = weak.Make(b)
		runtime.AddCleanup(b, forgetDeadBox, erase.Address(c))
	}
	if track.Debug {
		b.header.Book().ShareDeath(c.book(like), c.trace() == nil)
	}
	return &b.header
}

func forgetDeadBox(address uintptr) {
	deadBoxes.Lock()
	defer deadBoxes.Unlock()
	if deadBoxes.at[address].Value() == nil {
		delete(deadBoxes.at, address)
	}
}

// IsCounted reports whether h, which may be nil, is the box of a Count.
func (h *header) IsCounted() bool {
	x := h.extra()
	return x != nil && x.counted
}

func (h *header) References() int { return h.extra().count.references() }

// claimCountsHandle returns true once the Count has a handle that this call may
// release. Only a release too many has to wait: it has taken the reference of a
// Retain that is under way, and must not take some other handle in its place.
func (h *header) claimCountsHandle() bool {
	for x := h.extra(); x != nil && h.IsAlive(); runtime.Gosched() {
		if n := x.handles.Load(); n > 0 && x.handles.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}
