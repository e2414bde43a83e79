package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
)

// TryUnwrap moves the value out of its box, if r is its only strong reference
// and it adopts nothing. No Drop runs, r becomes nil, and weak handles no longer
// upgrade. Otherwise TryUnwrap returns false, and changes nothing.
func (r *Arc[T]) TryUnwrap() (value T, ok bool) {
	b := core.Use(r.handle)
	if _, ok := b.unique(); !ok {
		return value, false
	}
	bl, ok := b.vacate(func(_ word, bl *block) bool { return bl == nil || !bl.AdoptsAny() })
	if !ok {
		return value, false
	}
	if bl != nil {
		defer bl.domain.Unlock()
	}
	core.End(r.handle, "TryUnwrap")
	r.handle[0] = nil
	return b.unwrapLocked(bl), true
}

// unwrapLocked takes the value from a vacated box. bl is its block, or nil.
func (b *box[T]) unwrapLocked(bl *block) T {
	value := b.value
	b.empty()
	if bl != nil {
		b.block.Store(nil)
		bl.Unwrap(nil) // no watch of this package has a link
	}
	return value
}

// IntoInner is [Arc.TryUnwrap] or else [Arc.Release], as one step. So r is nil
// afterwards in any case. If every holder of a value that has no links calls
// IntoInner, exactly one gets the value, even if they all call at once.
//
// A call that is about to become a holder counts as one. So if a [Cell.Load] of the
// value is under way, even one that ends by returning another value, none may get
// it, and it is dropped as usual.
func (r *Arc[T]) IntoInner() (value T, ok bool) {
	h, b := r.handle, core.Target(r.handle)
	if b == nil {
		return value, false
	}
	core.End(h, "IntoInner")
	r.handle[0] = nil
	var call graph.Call
	switch w := b.add(-oneHandle); {
	case w >= oneHandle:
	case w >= 0 && w.isLinked():
		return b.unwrapOrUnhold(&call)
	case w >= 0 && w.isPlain() && b.block.Load() == nil:
		value, b.drop = b.value, func(T) {}
		b.dropPlain(&call)
		return value, true
	default:
		r.releaseSlow("IntoInner", h, w, &call)
	}
	return value, false
}

// unwrapOrUnhold is unhold, except that it returns a value that would die alone.
func (b *box[T]) unwrapOrUnhold(call *graph.Call) (value T, ok bool) {
	bl := b.lock()
	if bl == nil {
		return value, false
	}
	defer bl.domain.Unlock()
	switch {
	case !b.load().unhandled():
	case bl.Handled() && b.hasOnlyHandlesLocked(bl) && !bl.AdoptsAny():
		b.mark(dead)
		return b.unwrapLocked(bl), true
	case bl.unholdLocked():
		call.Lock = bl.domain
		bl.Collect(nil, call)
	}
	return value, false
}
