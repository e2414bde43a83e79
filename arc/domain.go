package arc

import (
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A domain is the lock of one graph. A link between two graphs merges their
// domains, as in union-find, and they never split. Only a root's lock counts.
type domain struct {
	mu     sync.Mutex
	merged atomic.Pointer[domain] // nil in a root; set once, under both locks
	rank   uint8                  // guarded by mu; bounds the way to this root
}

// A block is the link block of one box. It is never reused, since a goroutine
// that waits for its lock still points at it.
type block struct {
	graph.Vertex // guarded by domain
	domain       *domain
}

func (d *domain) root() *domain {
	for next := d.merged.Load(); next != nil; next = d.merged.Load() {
		d = next
	}
	return d
}

// Lock locks the root of d, whichever that is by the time it succeeds.
func (d *domain) Lock() { d.lockRoot() }

// Unlock unlocks the root of d, which cannot change while it is locked.
func (d *domain) Unlock() { d.root().mu.Unlock() }

func (d *domain) lockRoot() *domain {
	for {
		d = d.root()
		d.mu.Lock()
		if d.merged.Load() == nil {
			return d
		}
		d.mu.Unlock()
	}
}

// merge makes a and b one domain, and returns its root, locked. It never waits
// for one lock while it holds the other.
func merge(a, b *domain) *domain {
	for {
		a, b = a.lockRoot(), b.root()
		if a == b {
			return a
		}
		if b.mu.TryLock() {
			if b.merged.Load() == nil {
				break
			}
			b.mu.Unlock()
		}
		a.mu.Unlock()
		a, b = b, a
	}
	if a.rank < b.rank {
		a, b = b, a
	} else if a.rank == b.rank {
		a.rank++
	}
	b.merged.Store(a)
	b.mu.Unlock()
	return a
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

// Locked implements track.Box, as does Vertex.
func (h *header) Locked(f func(*graph.Vertex)) {
	bl := h.lock()
	if bl == nil {
		f(nil)
		return
	}
	defer bl.domain.Unlock()
	f(&bl.Vertex)
}

// IsArc is the mark that track.IsArc looks for.
func (*header) IsArc() {}

func (h *header) Vertex() *graph.Vertex {
	if bl := h.block.Load(); bl != nil {
		return &bl.Vertex
	}
	return nil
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
