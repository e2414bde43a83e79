package arc

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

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

// locked calls f with h's vertex, or nil, under the lock of its graph.
func (h *header) locked(f func(*graph.Vertex)) {
	bl := h.lock()
	if bl == nil {
		f(nil)
		return
	}
	defer bl.domain.Unlock()
	f(&bl.Vertex)
}

// Locked is locked for the tools, which must see the link of a view that has a stub.
func (h *header) Locked(b track.Box, f func(*graph.Vertex)) {
	end{h, b}.replaceStub()
	h.locked(f)
}

func (h *header) WithVertex(b track.Box, f func(*graph.Vertex)) {
	defer join(end{h, b}, end{h, b}).Unlock()
	f(h.Vertex())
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
	// The word decides between this and the end of a plain drop; see diePlain.
	for {
		switch w := e.load(); {
		case w.isDead() && old == nil:
			e.block.Store(nil)
		case !w.alive() && e.swap(w, w|dying):
			bl.SetDying()
		case !w.alive(), !e.swap(w, w|linked):
			continue
		}
		if old != nil {
			bl.replaceStubLocked(old)
		}
		return true
	}
}
