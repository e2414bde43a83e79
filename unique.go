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
func (r Rc[T]) GetMut() (*T, bool) {
	if h := r.head(); !h.isUnique() || h.Weaks() > 0 {
		return nil, false
	}
	return r.Get(), true
}

// MakeMut returns a pointer to a value that only r can see: it copies on write.
//
// If the value has other strong references, MakeMut calls clone, and r becomes
// the handle of a new box that holds the result. If it has only weak handles
// besides r, the value moves to a new box, and they no longer upgrade; nor are
// Refs to the old box good any more. Otherwise it stays where it is.
//
// A new box keeps the destructor, and adopts whatever the old one adopted.
// So clone copies links with =, but must Clone each Rc and Weak in the value.
//
// MakeMut panics with [ErrNil] if r is nil, and with [ErrDropped] if r is dead.
func (r *Rc[T]) MakeMut(clone func(*T) T) *T {
	b := r.mustHold("MakeMut")
	switch {
	case !b.isUnique():
		return r.unshare(clone)
	case b.Weaks() > 0:
		return r.move()
	}
	return &b.value
}

// mustHold returns r's box, and panics unless r is a true handle to a value.
func (r *Rc[T]) mustHold(call string) *box[T] {
	b := core.Use(r.handle, call)
	switch {
	case b == nil:
		panic(misuse.Of[T](call, ErrNil))
	case b.isEmpty():
		panic(misuse.Of[T](call, ErrDropped))
	case b.Handles() == 0:
		panic(misuse.Of[T](call, ErrOverRelease))
	}
	return b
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
	old := r.mustHold("MakeMut")
	links := old.linksToCopy()

	b := old.successor(value)
	for _, l := range links {
		b.NeedVertex().Adopt(l.Child, l.Count)
	}
	r.surrender("MakeMut")
	*r = b.born("MakeMut")
	old.release(&graph.Plain)
	return &b.value
}

// linksToCopy returns b's links, and panics if they cannot all be doubled.
func (b *box[T]) linksToCopy() []graph.Link {
	if b.vertex == nil {
		return nil
	}
	links, ok := b.vertex.LinksToCopy()
	if !ok {
		panic(misuse.Of[T]("MakeMut", ErrOverflow))
	}
	return links
}

// move gives r's value, and its links, a box that no weak handle knows.
func (r *Rc[T]) move() *T {
	old := r.surrender("MakeMut")
	b := old.successor(old.value)
	var entries graph.Batch // of the weak maps that know the old box
	if b.vertex = old.vertex; b.vertex != nil {
		b.vertex.Dismiss(&entries)
		b.vertex.MoveTo(b)
	}
	old.handles, old.vertex = 0, nil
	old.empty()
	if watched() {
		track.Moved(old, b)
	}
	r.handle = core.Strong(b, "MakeMut")
	entries.Collect(&graph.Plain)
	return &b.value
}

// TryUnwrap moves the value out of its box, if r is its only strong reference
// and it adopts nothing. No Drop runs, r becomes nil, and weak handles no longer
// upgrade. Otherwise TryUnwrap returns false, and changes nothing.
func (r *Rc[T]) TryUnwrap() (T, bool) {
	if h := r.head(); !h.isUnique() || h.vertex != nil && h.vertex.AdoptsAny() {
		var zero T
		return zero, false
	}
	b := r.surrender("TryUnwrap")
	value := b.value
	v := b.vertex
	b.handles = 0
	b.Clear(false)
	if v != nil {
		var entries graph.Batch // of the weak maps that know the box
		v.Dismiss(&entries)
		v.Discard()
		entries.Collect(&graph.Plain)
	}
	return value, true
}
