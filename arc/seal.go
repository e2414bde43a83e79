package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// Seal ends all change to the links of n's value, and of all the values that it
// owns, directly or not. Seal what many owners share: a log, a pool, a configuration.
//
// An ordinary link makes its two ends share a lock, and lets the target point back
// at the owner. A link or a [View] that is made to a value after its Seal does
// neither, since that value can no longer join a new cycle. So such owners do not
// wait for each other, and the Go collector can free one that has leaked. In all
// else it is a link like any other. Links that were made before stay as they are,
// and cycles among sealed values are collected as ever.
//
// Until a sealed value is tombstoned, [Link.Set], [Adopt], [Unadopt] and the edits of a [Slice]
// or a [Map] panic with [cactus.ErrSealed] if it is the owner. Its other fields may still change. A copy
// that [Arc.MakeMut] makes is not sealed, but a value that needs no copy stays sealed.
//
// Sealing a value again does nothing. Seal panics with [cactus.ErrNil] if n is nil,
// and with [cactus.ErrDropped] if it is dead.
func Seal(n Node) {
	if e := endOf(n); e.header != nil && e.isSealed() {
		return
	}
	e, d := lockNode(n)
	if d != nil {
		defer d.Unlock()
	}
	if !e.HasValue() {
		panic(refusal("Seal", "value", e, end{}))
	}
	e.Vertex().Seal(func(v *graph.Vertex) { headerAt(v).ownBlock().sealLocked() })
	if x := e.extra(); x.stub.Load() == nil {
		x.setStub(new(block)) // so that even the first View is one allocation
	}
}

// headerAt returns the header of v's box, or nil if v is dead.
func headerAt(v *graph.Vertex) *header { return headerIn(v.Box()) }

func headerIn(b graph.Box) *header { return erase.PointerIn[header](b) }

func (bl *block) sealLocked() {
	s := new(graph.Seal)
	s.Init(&bl.Vertex, bl.domain)
	bl.needExtraLocked().seal.Store(s)
}

// Seal returns nil if h, which may be nil, has none.
func (h *header) Seal() *graph.Seal {
	if x := h.extra(); x != nil {
		return x.seal.Load()
	}
	return nil
}

// isSealed reports whether h's links must not change. A stub leads to the seal of
// the value that it views, which serves as well.
func (h *header) isSealed() bool {
	bl := h.block.Load()
	if bl == nil {
		return false
	}
	x := bl.extra.Load()
	return x != nil && x.seal.Load() != nil && h.IsAlive()
}

// mustNotBeSealed panics if the links of the owner o must not change.
func (o end) mustNotBeSealed(call string, other end) {
	if o.isSealed() {
		panic(core.Refusal(call, "owner", o.box, other.box, misuse.ErrSealed))
	}
}
