package arc

import (
	"cmp"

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
func (r Arc[T]) GetMut() (*T, bool) {
	b := core.Use(r.handle)
	if weaks, ok := b.unique(); !ok || weaks > 0 || b.viewsShared() {
		return nil, false
	}
	return &b.value, true
}

// unique reports whether one handle is the only strong reference, and returns the
// number of weak handles at that moment.
func (b *box[T]) unique() (weaks int, ok bool) {
	if b == nil {
		return 0, false
	}
	if !b.load().sole() {
		return 0, false
	}
	b.end().replaceStub() // or else a view would pass for a plain value
	if w := b.load(); !w.isLinked() || !w.sole() {
		return w.weaks(), w.sole()
	}
	if bl := b.lock(); bl != nil {
		defer bl.domain.Unlock()
		ok = b.hasOnlyHandlesLocked(bl)
		w := b.load()
		return w.weaks() + bl.Weaks(), ok && w.sole()
	}
	return 0, false
}

// hasOnlyHandlesLocked reports whether h, whose block is bl, has no owner and no
// Count. That stays so while the lock is held, so the handles are counted afterwards.
func (h *header) hasOnlyHandlesLocked(bl *block) bool {
	return bl == nil || bl.Adoptions() == 0 && !h.isCounted() && h.Seal().Doubt()
}

// viewsShared reports whether the unique b is a view of what others can see.
func (b *box[T]) viewsShared() (isView bool) {
	b.locked(func(v *graph.Vertex) { isView = v != nil && v.IsView() })
	return isView && !core.SeesAlone(b)
}

// vacate ends the only strong reference and marks the box as dead, in one step,
// if accept agrees. If the box is linked, it then returns its block, locked.
func (h *header) vacate(accept func(word, *block) bool) (bl *block, ok bool) {
	for {
		bl = h.lock()
		ok = h.hasOnlyHandlesLocked(bl)
		w := h.load()
		if bl == nil && w.isLinked() {
			continue
		}
		ok = ok && w.sole() && accept(w, bl)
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
// A new box keeps the destructor, and adopts whatever the old one adopted. So
// clone copies links as they are, but must Clone each Arc and Weak in the value;
// and no other goroutine may change the value's links during the call. go vet objects to
// copying a Link with =, but not through this function:
//
//	func copyOf[T any](p *T) T { return *p }
//
// MakeMut panics with [cactus.ErrNil] if r is nil, and with [cactus.ErrDropped]
// if r is dead. It also panics if the value has a [Count].
func (r *Arc[T]) MakeMut(clone func(*T) T) *T {
	for {
		b := core.MustHold(r.handle, "MakeMut")
		switch weaks, ok := b.unique(); {
		case b.isCounted():
			panic(core.Misuse(b, "MakeMut", misuse.ErrCounted))
		case !ok, b.viewsShared():
			return r.unshare(clone)
		case weaks == 0:
			return &b.value
		}
		if bl, ok := b.vacate(func(w word, bl *block) bool { return w.weaks() > 0 || bl != nil && bl.Weaks() > 0 }); ok {
			r.move(bl)
		}
	}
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
	old := core.MustHold(r.handle, "MakeMut")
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
	b.end().replaceStub()
	sealed := b.copyUnsealedLinks(to)
	// All are counted before any is ended, since a target comes twice if it has links
	// from before and after its Seal.
	var err error
	for _, l := range sealed {
		err = cmp.Or(l.To.Add(l.Count), err)
	}
	for _, l := range sealed {
		if to == nil {
			l.To.End(l.Count, &graph.Call{})
			continue
		}
		child := track.SealedChild(l)
		to.WithVertex(func(*graph.Vertex) { to.ownBlock().adoptSealedLocked(l.To, l.Count, child) })
	}
	if err != nil && to == nil { // or else it is too late to refuse, and the count has room to spare
		panic(misuse.Of[T]("MakeMut", err))
	}
}

// copyUnsealedLinks is copyLinks, except that it returns the links to sealed values.
func (b *box[T]) copyUnsealedLinks(to *box[T]) (sealed []graph.SealedLink) {
	bl := b.lock()
	if bl == nil {
		return nil
	}
	defer bl.domain.Unlock()
	if !bl.CanCopyLinks() {
		panic(misuse.Of[T]("MakeMut", misuse.ErrOverflow))
	}
	sealed = bl.SealedLinks()
	for _, l := range bl.OwnLinks() {
		if s := headerAt(l.Child).Seal(); s != nil {
			sealed = append(sealed, graph.SealedLink{To: s, Count: l.Count})
		} else if to != nil {
			bl.domain.root().admitLocked(to.end())
			to.Vertex().Adopt(l.Child, l.Count)
		}
	}
	return sealed
}

// move gives r's value, and its links, a box that no weak handle knows. It
// follows vacate, and unlocks bl.
func (r *Arc[T]) move(bl *block) {
	old := core.Target(r.handle)
	b := old.successor(old.value)
	if listed() {
		track.Moved(old, b)
	}
	old.empty()
	if bl != nil {
		old.block.Store(nil)
		b.mark(linked)
		b.block.Store(bl)
		bl.MoveTo(b, nil) // no watch of this package has a link
		bl.domain.Unlock()
	}
	core.End(r.handle, "MakeMut")
	r.handle = core.Strong(b, "MakeMut")
}
