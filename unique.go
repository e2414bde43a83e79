package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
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
	b := core.Use(r.handle)
	if !b.head().isUnique() || b.weakCount() > 0 || b.viewsShared() {
		return nil, false
	}
	return &b.value, true
}

// viewsShared reports whether the unique b is a view of what others can see.
func (b *box[T]) viewsShared() bool {
	return b.vertex != nil && b.vertex.IsView() && !core.SeesAlone(b)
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
	b := core.MustHold(r.handle, "MakeMut")
	switch {
	case !b.isUnique(), b.viewsShared():
		return r.unshare(clone)
	case b.weakCount() > 0:
		return r.move()
	}
	return &b.value
}

// unshare points r at a clone of its value.
func (r *Rc[T]) unshare(clone func(*T) T) *T {
	if clone == nil {
		panic(misuse.Of[T]("MakeMut", misuse.NilFunc("clone")))
	}
	// The links are read twice: once so that an overflow comes before there is
	// a clone to lose, and again because clone may have changed them.
	core.Target(r.handle).linksToCopy()
	value := clone(r.Get())
	old := core.MustHold(r.handle, "MakeMut")
	links := old.linksToCopy()

	b := old.successor(value)
	for _, l := range links {
		b.linked().Adopt(l.Child, l.Count)
	}
	r.surrender("MakeMut")
	*r = b.born("MakeMut")
	old.release(&graph.Releasing)
	return &b.value
}

// linksToCopy returns b's links, and panics if they cannot all be doubled.
func (b *box[T]) linksToCopy() []graph.Link {
	if b.vertex == nil {
		return nil
	}
	if !b.vertex.CanCopyLinks() {
		panic(misuse.Of[T]("MakeMut", ErrOverflow))
	}
	return b.vertex.OwnLinks()
}

// move gives r's value, and its links, a box that no weak handle knows.
func (r *Rc[T]) move() *T {
	old := r.surrender("MakeMut")
	b := old.successor(old.value)
	var entries graph.Batch // of the weak maps that know the old box
	if b.vertex = old.vertex; b.vertex != nil {
		b.vertex.MoveTo(b, &entries)
	}
	old.handles, old.vertex = 0, nil
	old.empty()
	if listed() {
		track.Moved(old, b)
	}
	r.handle = core.Strong(b, "MakeMut")
	entries.Collect(&graph.Releasing)
	return &b.value
}

// TryUnwrap moves the value out of its box, if r is its only strong reference
// and it adopts nothing. No Drop runs, r becomes nil, and weak handles no longer
// upgrade. Otherwise TryUnwrap returns false, and changes nothing.
//
// The value's entries in weak maps end, which may drop what they own. If such a
// Drop panics, the value cannot be returned, so it is dropped after all.
func (r *Rc[T]) TryUnwrap() (T, bool) { return r.unwrap("TryUnwrap") }

// IntoInner is [Rc.TryUnwrap], except that it releases r if it returns false. So r
// is nil afterwards in any case. If every holder of a value that has no links calls
// IntoInner, exactly one gets the value.
func (r *Rc[T]) IntoInner() (T, bool) {
	value, ok := r.unwrap("IntoInner")
	if !r.IsNil() && !ok {
		r.surrender("IntoInner").release(&graph.Releasing)
	}
	return value, ok
}

func (r *Rc[T]) unwrap(call string) (value T, ok bool) {
	if h := core.Use(r.handle).head(); !h.isUnique() || h.vertex != nil && h.vertex.AdoptsAny() {
		return value, false
	}
	b := r.surrender(call)
	value, drop, v := b.value, b.drop, b.vertex
	b.handles = 0
	b.Clear(false)
	if v == nil {
		return value, true
	}
	defer func() {
		if !ok {
			if p := recover(); p != nil {
				defer panic(p)
			}
			orphan := b.successor(value)
			orphan.drop = drop
			orphan.release(&graph.Releasing)
		}
	}()
	var entries graph.Batch // of the weak maps that know the box
	v.Unwrap(&entries)
	entries.Collect(&graph.Releasing)
	return value, true
}
