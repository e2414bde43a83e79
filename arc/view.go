package arc

import (
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// View returns a handle to v, which is a part of another value or another way to
// see it: a slice of its buffer, or a pointer to it as an interface. The view
// adopts of, which therefore lives at least as long, and no Drop of v runs.
//
// A view of a sealed value (see [Seal]) is itself sealed. Making and releasing it
// takes one allocation and no lock. The first link to such a view, or View of it,
// costs that view four more allocations.
//
// A view of a view keeps the first one alive. So a parser that moves along a buffer
// should assign to *Get() of one view, and not make a new view at each step.
//
// View borrows of. It panics with [cactus.ErrNil] if that is nil, and with
// [cactus.ErrDropped] if it is dead.
func View[T any](of Node, v T) Arc[T] {
	b := &box[T]{header: header{word: oneHandle}, drop: erase.Ignore[T](), value: v}
	if track.Debug || !b.header.viewSealed(of) { // a stub has no place for a link's history
		for !tryAdopt(refTo(b), of, true) {
		}
	}
	return born(b, "View")
}

// setViewLocked follows a view's one link. A sealed link makes the view sealed.
func (bl *block) setViewLocked() {
	bl.SetView()
	if bl.EverOwnedSealed() {
		bl.sealLocked()
	}
}

// A view of a sealed value starts as a plain box with one sealed link. In the place
// of a block it has a stub, which it shares with the other views of that value, and
// which only leads to the seal. It gets a block once anything else needs one.

// viewSealed gives the new h its stub, and reports whether it could.
func (h *header) viewSealed(of Node) bool {
	viewed := endOf(of)
	if !viewed.mayBeSealed() {
		return false
	}
	x := viewed.extra()
	if x == nil {
		viewed.replaceStub()
		x = viewed.extra()
	}
	if x == nil || x.seal.Load() == nil {
		return false
	}
	if s := x.seal.Load(); s.Add(1) != nil || !viewed.HasValue() || viewed.hasLeft(of) {
		s.End(1, &graph.Call{})
		return false
	}
	stub := x.stub.Load()
	if stub == nil {
		stub = x.setStub(new(block))
	}
	h.block.Store(stub)
	return true
}

func (x *extra) setStub(stub *block) *block {
	stub.extra.Store(x)
	x.stub.Store(stub)
	return stub
}

func (stub *block) viewedSeal() *graph.Seal { return stub.extra.Load().seal.Load() }

// replaceStub gives e's box a block, if it has a stub.
func (e end) replaceStub() {
	if bl := e.block.Load(); bl != nil && bl.isStub() {
		join(e, e).Unlock()
	}
}

func (bl *block) replaceStubLocked(stub *block) {
	bl.AdoptSealed(stub.viewedSeal(), 1)
	bl.setViewLocked()
}

// dropView drops the plain box, which had this stub when it lost its last handle.
func (h *header) dropView(b track.Box, stub *block, call *graph.Call) {
	if !h.diePlain() || !h.block.CompareAndSwap(stub, nil) {
		h.buryPlain(b, nil, call)
		return
	}
	empty(b)
	stub.viewedSeal().End(1, call)
}
