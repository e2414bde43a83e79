package arc

import (
	"cmp"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// GetMut returns a pointer to the value if nothing else can see it: r is its
// only strong reference, and it has no weak handle and no running goroutine
// (see [Go]). Otherwise, or if r is nil or tombstoned, it returns nil and false.
//
// A view (see [View]) must also be the only reference to the value that it views.
func (r Arc[T]) GetMut() (*T, bool) {
	if b := core.Use(r.handle); head(b).isPrivate(b) {
		return &b.value, true
	}
	return nil, false
}

// isPrivate reports whether nothing but one handle can see the value. h may be nil.
func (h *header) isPrivate(b track.Box) bool {
	weaks, ok := h.unique(b)
	return ok && weaks == 0 && !h.viewsShared(b)
}

// unique reports whether one handle is the only strong reference, and returns the
// number of weak handles at that moment.
func (h *header) unique(b track.Box) (weaks int, ok bool) {
	if h == nil || !h.load().sole() {
		return 0, false
	}
	end{h, b}.replaceStub() // or else a view would pass for a plain value
	if w := h.load(); !w.isLinked() || !w.sole() {
		return w.weaks(), w.sole()
	}
	if bl := h.lock(); bl != nil {
		defer bl.domain.Unlock()
		ok = h.hasOnlyHandlesLocked(bl)
		w := h.load()
		return w.weaks() + bl.Weaks(), ok && w.sole()
	}
	return 0, false
}

// hasOnlyHandlesLocked reports whether h, whose block is bl, has no owner, no goroutine
// and no Count. That stays so while the lock is held, so the handles are counted afterwards.
func (h *header) hasOnlyHandlesLocked(bl *block) bool {
	return bl == nil || bl.Adoptions() == 0 && bl.Goroutines() == 0 && !h.IsCounted() && h.Seal().Doubt()
}

// viewsShared reports whether the unique box is a view of what others can see.
func (h *header) viewsShared(b track.Box) (isView bool) {
	h.locked(func(v *graph.Vertex) { isView = v != nil && v.IsView() })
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
// If the value has other strong references, or a running goroutine, MakeMut calls clone,
// and r becomes the handle of a new box that holds the result. If it has only weak handles
// besides r, the value moves to a new box, and they no longer upgrade; nor are
// Refs to the old box good any more. Otherwise it stays where it is.
//
// A view (see [View]) is copied if anything else can see the value that it views.
// The copy is no view, so a second MakeMut does not copy again.
//
// A new box keeps the destructor, and adopts whatever the old one adopted. So
// clone copies each Link, [Slice] and [Map] as it is, but must Clone each Arc and Weak;
// and no other goroutine may change the value's links during the call. go vet objects to
// copying a Link with =, but not through this function:
//
//	func copyOf[T any](p *T) T { return *p }
//
// MakeMut panics with [cactus.ErrNil] if r is nil, and with [cactus.ErrDropped]
// if r is dead. It also panics if the value has a [Count].
func (r *Arc[T]) MakeMut(clone func(*T) T) *T {
	for {
		old := core.Use(r.handle)
		switch step, bl := head(old).planMakeMut(old, clone != nil); step {
		case keepValue:
			return &old.value
		case moveValue:
			b := successor(old, *new(T))
			erase.Cast[*core.Slot](r).End("MakeMut")
			r.handle = core.Strong(b, "MakeMut") // first, since r may be part of the value
			b.value = old.value
			old.header.move(old, b, bl)
			return &b.value
		case copyValue:
			value := clone(&old.value)
			old = core.Use(r.handle) // which clone may have changed
			head(old).mustBeHandled(old, "MakeMut")
			b := successor(old, value)
			old.header.copyLinks(old, b)
			erase.Cast[*core.Slot](r).End("MakeMut")
			*r = born(b, "MakeMut")
			old.header.release(old, &graph.Call{})
			return &b.value
		}
	}
}

// successor returns a box with one handle and b's destructor.
func successor[T any](b *box[T], v T) *box[T] {
	return &box[T]{header: header{word: int64(oneHandle | b.header.load()&closer)}, drop: b.drop, value: v}
}

// A mutStep is what MakeMut must do next.
type mutStep int

const (
	keepValue mutStep = iota
	moveValue         // the box has been vacated, and its block, if any, is locked
	copyValue
)

// planMakeMut panics if the step cannot be taken.
func (h *header) planMakeMut(b track.Box, canClone bool) (mutStep, *block) {
	for {
		h.mustBeHandled(b, "MakeMut")
		switch weaks, ok := h.unique(b); {
		case h.IsCounted():
			panic(core.Misuse(b, "MakeMut", misuse.ErrCounted))
		case !ok, h.viewsShared(b):
			if !canClone {
				panic(core.MisuseOf(b, "MakeMut", misuse.NilFunc("clone")))
			}
			h.copyLinks(b, nil) // so that an overflow comes before there is a copy to lose
			return copyValue, nil
		case weaks == 0:
			return keepValue, nil
		}
		if bl, ok := h.vacate(func(w word, bl *block) bool { return w.weaks() > 0 || bl != nil && bl.Weaks() > 0 }); ok {
			return moveValue, bl
		}
	}
}

// copyLinks gives b's links to the new box to, unless that is nil. It panics if
// they cannot all be doubled.
func (h *header) copyLinks(b, to track.Box) {
	end{h, b}.replaceStub()
	sealed := h.copyUnsealedLinks(b, to)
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
		owner, child := headerOf(to), headerOf(track.SealedChild(l))
		owner.WithVertex(to, func(*graph.Vertex) { owner.adoptSealedLocked(l.To, l.Count, child) })
	}
	if err != nil && to == nil { // or else it is too late to refuse, and the count has room to spare
		panic(core.MisuseOf(b, "MakeMut", err))
	}
}

// copyUnsealedLinks is copyLinks, except that it returns the links to sealed values.
func (h *header) copyUnsealedLinks(b, to track.Box) (sealed []graph.SealedLink) {
	bl := h.lock()
	if bl == nil {
		return nil
	}
	defer bl.domain.Unlock()
	if !bl.CanCopyLinks() {
		panic(core.MisuseOf(b, "MakeMut", misuse.ErrOverflow))
	}
	if x := bl.extra.Load(); x != nil {
		x.copies.Add(1)
	}
	sealed = bl.SealedLinks()
	for _, l := range bl.OwnLinks() {
		if s := headerAt(l.Child).Seal(); s != nil {
			sealed = append(sealed, graph.SealedLink{To: s, Count: l.Count})
		} else if to != nil {
			bl.domain.root().admitLocked(endAt(to))
			headerOf(to).Vertex().Adopt(l.Child, l.Count)
		}
	}
	return sealed
}

// move ends the vacated b, whose value has gone to a new box, and gives that box its
// block, which it unlocks.
func (h *header) move(b, to track.Box, bl *block) {
	if track.Listed() {
		track.Moved(b, to)
	}
	h.Book().MoveLinks(headerOf(to).Book())
	empty(b)
	if bl != nil {
		h.block.Store(nil)
		headerOf(to).mark(linked)
		headerOf(to).block.Store(bl)
		bl.MoveTo(to, nil) // no watch of this package has a link
		bl.domain.Unlock()
	}
}
