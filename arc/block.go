package arc

import "github.com/cactus-rc/cactus/internal/graph"

// A block is the link block of one box. It is never reused, since a goroutine
// that waits for its lock still points at it.
type block struct {
	graph.Vertex // guarded by domain
	domain       *domain
}

// lock returns h's block with its domain locked, or nil if h has none.
func (h *header) lock() *block {
	for {
		bl := h.block.Load()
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
	if bl := h.block.Load(); bl != nil && bl.domain.root() == d {
		return &bl.Vertex
	}
	return nil
}

// join returns a locked root in which each of the two boxes has a block, unless
// it is dead. They may be the same box.
func join(a, b end) *domain {
	for {
		var d *domain
		var fresh *block // for a
		switch x, y := a.block.Load(), b.block.Load(); {
		case x != nil && y != nil:
			d = merge(x.domain, y.domain)
		case x != nil:
			d = x.domain.lockRoot()
		case y != nil:
			d = y.domain.lockRoot()
		default:
			first := new(struct {
				block block
				home  domain
			})
			d, fresh = first.home.lockRoot(), &first.block
		}
		if d.admitLocked(a, fresh) && d.admitLocked(b, nil) {
			return d
		}
		d.mu.Unlock()
	}
}

// admitLocked gives e's box a block in the root d, unless it has one or is dead.
// It reports false if another goroutine has just put it in another domain. bl is
// memory for the block, or nil.
func (d *domain) admitLocked(e end, bl *block) bool {
	if old := e.block.Load(); old != nil {
		return old.domain.root() == d
	}
	if bl == nil {
		bl = new(block)
	}
	bl.domain = d
	bl.Init(e.box)
	if !e.block.CompareAndSwap(nil, bl) {
		return false
	}
	// This sets block and then reads word, and the end of a plain drop does the
	// reverse. So at least one of them sees the other.
	for {
		switch w := e.load(); {
		case w.stage() == dead:
			e.block.Store(nil)
		case !w.alive():
			bl.SetDying()
		case !e.swap(w, w|linked):
			continue
		}
		return true
	}
}
