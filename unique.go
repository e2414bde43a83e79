package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// GetMut returns a pointer to the value if nothing else can see it: r is its
// only strong reference, and it has no weak handle. Otherwise, or if r is nil
// or tombstoned, it returns nil and false.
//
// A view (see [View]) must also be the only reference to the value that it views.
func (r Rc[T]) GetMut() (*T, bool) {
	if b := core.Use(r.handle); head(b).isPrivate(b) {
		return &b.value, true
	}
	return nil, false
}

// isUnique reports whether one handle is the only strong reference. h may be nil.
func (h *header) isUnique() bool { return h != nil && h.handles == 1 && h.adoptions() == 0 }

// isPrivate reports whether nothing but one handle can see the value. h may be nil.
func (h *header) isPrivate(b track.Box) bool {
	return h.isUnique() && h.weakCount() == 0 && !h.viewsShared(b)
}

// viewsShared reports whether the unique box is a view of what others can see.
func (h *header) viewsShared(b track.Box) bool {
	return h.vertex != nil && h.vertex.IsView() && !core.SeesAlone(b)
}

// MakeMut returns a pointer to a value that only r can see: it copies on write.
//
// If the value has other strong references, MakeMut calls clone, and r becomes
// the handle of a new box that holds the result. If it has only weak handles
// besides r, the value moves to a new box, and they no longer upgrade; nor are
// Refs to the old box good any more. Otherwise it stays where it is.
//
// A view (see [View]) is copied if anything else can see the value that it views.
// The copy is no view, so a second MakeMut does not copy again.
//
// A new box keeps the destructor, and adopts whatever the old one adopted.
// So clone copies links with =, but must Clone each Rc and Weak in the value.
//
// MakeMut panics with [ErrNil] if r is nil, and with [ErrDropped] if r is dead.
func (r *Rc[T]) MakeMut(clone func(*T) T) *T {
	old := core.Use(r.handle)
	b := old
	if head(old).needsCopy(old, clone != nil) {
		value := clone(&old.value)
		old = core.Use(r.handle) // which clone may have changed
		core.MustBeHandled(old, "MakeMut")
		b = successor(old, value)
		old.header.copyLinks(old, b)
		was := *erase.Cast[*core.Slot](r)
		*r = born(b, "MakeMut")
		release(&was, old, "MakeMut", &graph.Releasing)
	} else if old.header.weakCount() > 0 {
		erase.Cast[*core.Slot](r).End("MakeMut")
		b = successor(old, *new(T))
		r.handle = core.Strong(b, "MakeMut") // first, since r may be part of the value
		b.value = old.value
		old.header.move(old, b)
	}
	return &b.value
}

// successor returns a box with one handle and b's destructor.
func successor[T any](b *box[T], v T) *box[T] {
	return &box[T]{header: header{handles: 1, weaks: b.header.weaks & closer}, drop: b.drop, value: v}
}

// needsCopy reports whether MakeMut must copy the value, and panics if it cannot.
func (h *header) needsCopy(b track.Box, canClone bool) bool {
	core.MustBeHandled(b, "MakeMut")
	if h.isUnique() && !h.viewsShared(b) {
		return false
	}
	if !canClone {
		panic(core.Misuse(b, "MakeMut", misuse.NilFunc("clone")))
	}
	h.copyLinks(b, nil) // so that an overflow comes before there is a copy to lose
	return true
}

// copyLinks gives b's links to the new box to, unless that is nil. It panics if they
// cannot all be doubled.
func (h *header) copyLinks(b, to track.Box) {
	switch {
	case h.vertex == nil:
	case !h.vertex.CanCopyLinks():
		panic(core.Misuse(b, "MakeMut", ErrOverflow))
	case to != nil:
		for _, l := range h.vertex.OwnLinks() {
			headerOf(to).needVertex(to).Adopt(l.Child, l.Count)
		}
	}
}

// move ends b, whose value has gone to a new box, and gives that box its links.
func (h *header) move(b, to track.Box) {
	var entries graph.Batch // of the weak maps that know the old box
	if h.vertex != nil {
		headerOf(to).vertex = h.vertex
		h.vertex.MoveTo(to, &entries)
	}
	h.handles, h.vertex = 0, nil
	h.Book().MoveLinks(headerOf(to).Book())
	b.Zero()
	h.markDead(b)
	if track.Listed() {
		track.Moved(b, to)
	}
	entries.Collect(&graph.Releasing)
}

// TryUnwrap moves the value out of its box, if r is its only strong reference
// and it adopts nothing. No Drop runs, r becomes nil, and weak handles no longer
// upgrade. Otherwise TryUnwrap returns false, and changes nothing.
//
// The value's entries in weak maps end, which may drop what they own. If such a
// Drop panics, the value cannot be returned, so it is dropped after all.
func (r *Rc[T]) TryUnwrap() (T, bool) { return unwrap(r, "TryUnwrap") }

// IntoInner is [Rc.TryUnwrap], except that it releases r if it returns false. So r
// is nil afterwards in any case. If every holder of a value that has no links calls
// IntoInner, exactly one gets the value.
func (r *Rc[T]) IntoInner() (T, bool) {
	value, ok := unwrap(r, "IntoInner")
	if !ok {
		release(erase.Cast[*core.Slot](r), core.Target(r.handle), "IntoInner", &graph.Releasing)
	}
	return value, ok
}

func unwrap[T any](r *Rc[T], call string) (value T, ok bool) {
	b := core.Use(r.handle)
	if !head(b).canUnwrap() {
		return value, false
	}
	erase.Cast[*core.Slot](r).End(call)
	r.handle[0] = nil
	value, drop := b.value, b.drop
	b.header.unwrap(b, func() track.Box {
		return &box[T]{header: header{handles: 1, weaks: b.header.weaks & closer}, drop: drop, value: value}
	})
	return value, true
}

func (h *header) canUnwrap() bool { return h.isUnique() && (h.vertex == nil || !h.vertex.AdoptsAny()) }

// unwrap ends b, whose value the caller has taken. If a Drop then panics, it drops the
// value in the box that rebox makes.
func (h *header) unwrap(b track.Box, rebox func() track.Box) {
	v, done := h.vertex, false
	h.handles = 0
	b.Clear(false)
	if v == nil {
		return
	}
	defer func() {
		if !done {
			if p := recover(); p != nil {
				defer panic(p)
			}
			b := rebox()
			s := core.StrongSlot(b, "TryUnwrap")
			release(&s, b, "TryUnwrap", &graph.Releasing)
		}
	}()
	var entries graph.Batch // of the weak maps that know the box
	v.Unwrap(&entries)
	entries.Collect(&graph.Releasing)
	done = true
}
