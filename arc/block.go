package arc

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A block is the vertex of one box, and the way to its lock. It is never reused, since a
// goroutine that waits for the lock still points at it. It points at its box, so it
// shares no allocation with another box's block or with a domain: those would keep a
// leaked value from the Go collector.
type block struct {
	graph.Vertex                       // guarded by domain
	domain       *domain               // nil in a stub; see view.go
	extra        atomic.Pointer[extra] // set once, under the lock
}

// An extra has what only Seal, Count, Slice and Map need of a block.
type extra struct {
	seal atomic.Pointer[graph.Seal] // set once, under the lock
	stub atomic.Pointer[block]      // what the sealed value's views have for a block

	copies atomic.Uint32 // it changes whenever MakeMut copies the value; see storage

	counted bool         // never changes
	count   *count       // nil unless counted, and once the value is dead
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

func (h *header) Vertex() *graph.Vertex {
	if bl := h.ownBlock(); bl != nil {
		return &bl.Vertex
	}
	return nil
}

func (*header) RcVertex(track.Box) *graph.Vertex { return nil }
