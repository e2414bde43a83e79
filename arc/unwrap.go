package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// TryUnwrap moves the value out of its box, if r is its only strong reference, it adopts
// nothing, and no goroutine of it is running. No Drop runs, r becomes nil, and weak handles
// no longer upgrade. Otherwise TryUnwrap returns false, and changes nothing.
func (r *Arc[T]) TryUnwrap() (value T, ok bool) {
	b := core.Use(r.handle)
	ok = tryUnwrap(erase.Cast[*core.Slot](r), b, func() { value = b.value })
	return value, ok
}

// tryUnwrap calls take for the value, and ends the handle in s and its box b, if it can.
func tryUnwrap(s *core.Slot, b track.Box, take func()) bool {
	h := headerOf(b)
	if _, ok := h.unique(b); !ok {
		return false
	}
	bl, ok := h.vacate(func(_ word, bl *block) bool { return bl == nil || !bl.AdoptsAny() })
	if !ok {
		return false
	}
	if bl != nil {
		defer bl.domain.Unlock()
	}
	s.End("TryUnwrap")
	s[0] = nil
	take()
	h.unwrappedLocked(b, bl)
	return true
}

// unwrappedLocked ends a vacated box whose value has been taken. bl is its block, or nil.
func (h *header) unwrappedLocked(b track.Box, bl *block) {
	empty(b)
	if bl != nil {
		h.block.Store(nil)
		bl.Unwrap(nil) // no watch of this package has a link
	}
}

// IntoInner is [Arc.TryUnwrap] or else [Arc.Release], as one step. So r is nil
// afterwards in any case. If every holder of a value that has no links calls
// IntoInner, exactly one gets the value, even if they all call at once.
//
// A call that is about to become a holder counts as one. So if a [Cell.Load] of the
// value is under way, even one that ends by returning another value, none may get
// it, and it is dropped as usual.
func (r *Arc[T]) IntoInner() (value T, ok bool) {
	if b := core.Target(r.handle); b != nil {
		b.header.intoInner(erase.Cast[*core.Slot](r), b, func() { value, ok = b.value, true })
	}
	return value, ok
}

// intoInner ends the handle in s. It calls take for a value that would die alone, and
// drops any other that is unreachable.
func (h *header) intoInner(s *core.Slot, b track.Box, take func()) {
	var call graph.Call
	switch old, w := h.surrender(s, "IntoInner"); {
	case w >= oneHandle || !h.wasLast(s, old, w, b, "IntoInner"):
	case w.isLinked():
		_, tooMany := h.collect(&call, func(bl *block) bool {
			alone := h.hasOnlyHandlesLocked(bl) && !bl.AdoptsAny()
			if alone {
				h.mark(dead)
				take()
				h.unwrappedLocked(b, bl)
			}
			return alone
		})
		if tooMany {
			refuseRelease(s, old, b, "IntoInner")
		}
	case w.isPlain() && h.block.Load() == nil && h.diePlain():
		take()
		empty(b)
	default:
		h.lostLastHandle(b, w, &call)
	}
}
