package arc

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A block is the link block of one box. It is never reused, since a goroutine
// that waits for its lock still points at it. It points at its box, so it shares
// no allocation with another box's block or with a domain: those would keep a
// leaked value from the Go collector.
type block struct {
	graph.Vertex                       // guarded by domain
	domain       *domain               // nil in a stub; see view.go
	extra        atomic.Pointer[extra] // set once, under the lock
}

// An extra has what only Seal and Count need of a block.
type extra struct {
	seal  atomic.Pointer[graph.Seal] // set once, under the lock
	stub  atomic.Pointer[block]      // what the sealed value's views have for a block
	sites track.LinkSites            // guarded by the lock; nil unless built with cactusdebug

	hadStub bool         // never changes; the value is a view, and has no destructor
	counted bool         // never changes
	count   counter      // nil unless counted, and once the value is dead
	handles atomic.Int64 // those that the Count has taken, and not yet begun to release
}

// A blockAndExtra saves an allocation for a block that is sure to need an extra.
type blockAndExtra struct {
	block block
	extra extra
}

func (both *blockAndExtra) joined() *block {
	both.block.extra.Store(&both.extra)
	return &both.block
}

// needExtraLocked returns bl's extra, which it makes if there is none.
func (bl *block) needExtraLocked() *extra {
	x := bl.extra.Load()
	if x == nil {
		x = new(extra)
		bl.extra.Store(x)
	}
	return x
}

func (bl *block) isStub() bool { return bl.domain == nil }

// unholdLocked is Unhold, of which it also tells the samplers.
func (bl *block) unholdLocked() (orphan bool) {
	if watched() {
		track.Unhandled(&bl.Vertex)
	}
	return bl.LoseHandle()
}

// ownBlock returns h's block, or nil if it has none or only a stub.
func (h *header) ownBlock() *block {
	if bl := h.block.Load(); bl != nil && !bl.isStub() {
		return bl
	}
	return nil
}

// mayBeSealed is a quick first look: it is false unless h has an extra or a stub.
func (h *header) mayBeSealed() bool {
	if h == nil {
		return false
	}
	bl := h.block.Load()
	return bl != nil && bl.extra.Load() != nil
}

// extra returns nil if h, which may be nil, has none.
func (h *header) extra() *extra {
	if h != nil {
		if bl := h.ownBlock(); bl != nil {
			return bl.extra.Load()
		}
	}
	return nil
}

// lock returns h's block with its domain locked, or nil if h has none.
func (h *header) lock() *block {
	for {
		bl := h.ownBlock()
		if bl == nil {
			return nil
		}
		bl.domain.Lock()
		if h.block.Load() == bl {
			return bl
		}
		bl.domain.Unlock() // the box has died or moved meanwhile
	}
}

// vertexLocked returns h's vertex, if it has one in the locked root d.
func (d *domain) vertexLocked(h *header) *graph.Vertex {
	if bl := h.ownBlock(); bl != nil && bl.domain.root() == d {
		return &bl.Vertex
	}
	return nil
}

// join returns a locked root in which each of the two boxes has a block, unless
// it is dead. They may be the same box.
func join(a, b end) *domain {
	for {
		var d *domain
		switch x, y := a.ownBlock(), b.ownBlock(); {
		case x != nil && y != nil:
			d = merge(x.domain, y.domain)
			if a.block.Load() == x && b.block.Load() == y {
				return d
			}
		case x != nil:
			d = x.domain.lockRoot()
		case y != nil:
			d = y.domain.lockRoot()
		default:
			d = new(domain).lockRoot()
		}
		if d.admitLocked(a) && d.admitLocked(b) {
			return d
		}
		d.mu.Unlock()
	}
}

// admitLocked gives e's box a block in the root d, unless it has one or is dead.
// It reports false if another goroutine has just put it in another domain.
func (d *domain) admitLocked(e end) bool {
	old := e.block.Load()
	if old != nil && !old.isStub() {
		return old.domain.root() == d
	}
	var bl *block
	if old == nil {
		bl = new(block)
	} else {
		bl = new(blockAndExtra).joined()
	}
	bl.domain = d
	bl.Init(e.box)
	if !e.block.CompareAndSwap(old, bl) {
		return false
	}
	// This sets block and then reads word, and the end of a plain drop does the
	// reverse. So at least one of them sees the other.
	for {
		switch w := e.load(); {
		case w.isDead() && old == nil:
			e.block.Store(nil)
		case !w.alive():
			bl.SetDying()
		case !e.swap(w, w|linked):
			continue
		}
		if old != nil {
			bl.replaceStubLocked(old)
		}
		return true
	}
}
