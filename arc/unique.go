package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// GetMut returns a pointer to the value if nothing else can see it: r is its
// only strong reference, and it has no weak handle. Otherwise, or if r is nil
// or tombstoned, it returns nil and false.
func (r Arc[T]) GetMut() (*T, bool) {
	b := core.Target(r.handle)
	if w, ok := b.head().unique(); !ok || w.weaks() > 0 {
		return nil, false
	}
	return &b.value, true
}

// unique reports whether one handle is the only strong reference, and returns
// the word of that moment.
func (h *header) unique() (w word, ok bool) {
	if h == nil {
		return 0, false
	}
	if w = h.load(); w.stage() != linked || !w.sole() {
		return w, w.sole()
	}
	h.Locked(func(v *graph.Vertex) {
		w = h.load()
		ok = w.sole() && v.Adoptions() == 0
	})
	return w, ok
}

// vacate ends the only strong reference and marks the box as dead, in one step,
// if accept agrees. If the box is linked, it then returns its block, locked.
func (h *header) vacate(accept func(word, *block) bool) (bl *block, ok bool) {
	for {
		bl = h.lock()
		w := h.load()
		if bl == nil && w.stage() == linked {
			continue
		}
		ok = w.sole() && (bl == nil || bl.Adoptions() == 0) && accept(w, bl)
		if ok && h.swap(w, (w-oneHandle)|dead) {
			return bl, true
		}
		if bl != nil {
			bl.domain.Unlock()
		}
		if !ok {
			return nil, false
		}
	}
}

// dismissLocked takes the block from a vacated box, and tells its registries.
func (h *header) dismissLocked(bl *block) {
	var none graph.Batch // a registry owns nothing
	bl.Dismiss(&none)
	h.block.Store(nil)
}

// MakeMut returns a pointer to a value that only r can see: it copies on write.
//
// If the value has other strong references, MakeMut calls clone, and r becomes
// the handle of a new box that holds the result. If it has only weak handles
// besides r, the value moves to a new box, and they no longer upgrade; nor are
// Refs to the old box good any more. Otherwise it stays where it is.
//
// A new box keeps the destructor, and adopts whatever the old one adopted. So
// clone copies links as they are, but must Clone each Arc and Weak in the value;
// and no other goroutine may change the value's links during the call. To copy a
// value with links where go vet objects, use a generic function that returns *p.
//
// MakeMut panics with [cactus.ErrNil] if r is nil, and with [cactus.ErrDropped]
// if r is dead.
func (r *Arc[T]) MakeMut(clone func(*T) T) *T {
	b := r.mustHold("MakeMut")
	for {
		switch w, ok := b.unique(); {
		case !ok:
			return r.unshare(clone)
		case w.weaks() == 0:
			return &b.value
		}
		if bl, ok := b.vacate(func(w word, _ *block) bool { return w.weaks() > 0 }); ok {
			return r.move(bl)
		}
	}
}

// mustHold returns r's box, and panics unless r is a true handle to a value.
func (r *Arc[T]) mustHold(call string) *box[T] {
	b := core.Use(r.handle, call)
	switch {
	case b == nil:
		panic(misuse.Of[T](call, misuse.ErrNil))
	case !b.HasValue():
		panic(misuse.Of[T](call, misuse.ErrDropped))
	case b.Handles() == 0:
		panic(misuse.Of[T](call, misuse.ErrOverRelease))
	}
	return b
}

// unshare points r at a clone of its value.
func (r *Arc[T]) unshare(clone func(*T) T) *T {
	if clone == nil {
		panic(misuse.Of[T]("MakeMut", misuse.NilFunc("clone")))
	}
	// The links are read twice: once so that an overflow comes before there is
	// a clone to lose, and again because clone may have changed them.
	core.Target(r.handle).copyLinks(nil)
	value := clone(r.Get())
	old := r.mustHold("MakeMut")
	b := old.successor(value)
	old.copyLinks(b)
	core.End(r.handle, "MakeMut")
	*r = b.born("MakeMut")
	old.release()
	return &b.value
}

// copyLinks gives b's links to the new box to, unless that is nil. It panics if
// they cannot all be doubled.
func (b *box[T]) copyLinks(to *box[T]) {
	bl := b.lock()
	if bl == nil {
		return
	}
	defer bl.domain.Unlock()
	links, ok := bl.LinksToCopy()
	if !ok {
		panic(misuse.Of[T]("MakeMut", misuse.ErrOverflow))
	}
	if to != nil && len(links) > 0 {
		bl.domain.root().admitLocked(to.end(), nil)
		for _, l := range links {
			to.Vertex().Adopt(l.Child, l.Count)
		}
	}
}

// move gives r's value, and its links, a box that no weak handle knows. It
// follows vacate, and unlocks bl.
func (r *Arc[T]) move(bl *block) *T {
	old := core.Target(r.handle)
	b := old.successor(old.value)
	if watched() {
		track.Moved(old, b)
	}
	old.empty()
	if bl != nil {
		old.dismissLocked(bl)
		b.mark(linked)
		b.block.Store(bl)
		bl.MoveTo(b)
		bl.domain.Unlock()
	}
	core.End(r.handle, "MakeMut")
	r.handle = core.Strong(b, "MakeMut")
	return &b.value
}

// TryUnwrap moves the value out of its box, if r is its only strong reference
// and it adopts nothing. No Drop runs, r becomes nil, and weak handles no longer
// upgrade. Otherwise TryUnwrap returns false, and changes nothing.
func (r *Arc[T]) TryUnwrap() (value T, ok bool) {
	b := core.Target(r.handle)
	if _, ok := b.head().unique(); !ok {
		return value, false
	}
	r.mustHold("TryUnwrap")
	bl, ok := b.vacate(func(_ word, bl *block) bool { return bl == nil || !bl.AdoptsAny() })
	if !ok {
		return value, false
	}
	value = b.value
	b.empty()
	if bl != nil {
		b.dismissLocked(bl)
		bl.Discard()
		bl.domain.Unlock()
	}
	core.End(r.handle, "TryUnwrap")
	r.handle[0] = nil
	return value, true
}
