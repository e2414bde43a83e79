package arc

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// View returns a handle to v, which is a part of another value or another way to
// see it: a slice of its buffer, or a pointer to it as an interface. The view
// adopts of, which therefore lives at least as long, and no Drop of v runs.
//
// A view of a sealed value (see [Seal]) is itself sealed. Making and releasing it
// takes one allocation and no lock.
//
// View borrows of. It panics with [cactus.ErrNil] if that is nil, and with
// [cactus.ErrDropped] if it is dead.
func View[T any](of Node, v T) Arc[T] {
	b := &box[T]{header: header{word: oneHandle}, drop: ignore[T], value: v}
	if track.Debug || !b.viewSealed(of) { // a stub has no place for a link's history
		for !tryAdopt(b.ref(), of, true) {
		}
	}
	return b.born("View")
}

func ignore[T any](T) {}

// setViewLocked follows a view's one link. A sealed link makes the view sealed.
func (bl *block) setViewLocked() {
	if bl.SetView(); len(bl.SealedLinks()) > 0 {
		bl.sealLocked()
	}
}

// A view of a sealed value starts as a plain box with one sealed link. In the place
// of a block it has a stub, which it shares with the other views of that value, and
// which only leads to the seal. It gets a block once anything else needs one.

// viewSealed gives the new h its stub, and reports whether it could.
func (h *header) viewSealed(of Node) bool {
	viewed := endOf(of)
	link := viewed.sealedLink()
	if link.to == nil {
		return false
	}
	x := viewed.extra()
	if x == nil || link.overflow || !viewed.HasValue() || of.end().header != viewed.header {
		link.to.End(1, &graph.Call{})
		return false
	}
	stub := x.stub.Load()
	if stub == nil {
		stub = new(block)
		stub.extra.Store(x)
		x.stub.Store(stub)
	}
	h.block.Store(stub)
	return true
}

func (stub *block) viewedSeal() *graph.Seal { return stub.extra.Load().seal.Load() }

// replaceStub gives e's box a block, if it has a stub.
func (e end) replaceStub() {
	if bl := e.block.Load(); bl != nil && bl.domain == nil {
		join(e, e).Unlock()
	}
}

func (bl *block) replaceStubLocked(stub *block) {
	bl.adoptSealedLocked(stub.viewedSeal(), 1, nil)
	bl.setViewLocked()
}

// dropView drops the plain b if bl is a stub and is still b's, and reports whether it did.
func (b *box[T]) dropView(bl *block, call *graph.Call) bool {
	if bl.domain != nil {
		return false
	}
	b.mark(dead)
	if !b.block.CompareAndSwap(bl, nil) {
		return false
	}
	b.empty()
	bl.viewedSeal().End(1, call)
	return true
}
