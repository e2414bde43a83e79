package arc

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// An Arc is a strong handle: it keeps a value alive until it is released, on any
// goroutine. The zero Arc is nil.
//
// Copying an Arc with = makes no new handle: it lends the same one, and only one
// of the copies may be released. [Arc.Clone] makes a new handle, and [Arc.Take]
// moves one. To ask whether two handles share a value, compare their [Ref]s.
//
// An Arc kept in a field of another value is still a handle: that value must
// release it in its Drop, and a cycle of them leaks. Use a [Link] there.
type Arc[T any] struct{ handle[*box[T]] }

// New puts v in a box and returns the only handle to it. If v is a
// [cactus.Dropper], its Drop runs when it becomes unreachable.
//
// The links in v must be nil: a link is set once its owner has a box.
func New[T any](v T) Arc[T] {
	return born(&box[T]{header: header{word: oneHandle}, value: v}, "New")
}

// NewWithDrop is like [New], with drop in the place of the value's Drop method.
// A nil drop makes it the same as New.
func NewWithDrop[T any](v T, drop func(T)) Arc[T] {
	return born(&box[T]{header: header{word: oneHandle}, drop: drop, value: v}, "NewWithDrop")
}

// NewCyclic is like [New] for a value that needs a weak handle to itself.
//
// self is borrowed: Clone it to keep it. It does not upgrade until build
// returns. If build panics, nothing is dropped and self never upgrades.
func NewCyclic[T any](build func(self Weak[T]) T) Arc[T] {
	b := &box[T]{header: header{word: dead}}
	if build == nil {
		panic(core.MisuseOf(b, "NewCyclic", misuse.NilFunc("build")))
	}
	b.value = build(Weak[T]{core.Lent(b)})
	b.header.add(oneHandle + plain - dead)
	return born(b, "NewCyclic")
}

// Get returns a pointer to the value, which is good until the value is dropped.
// It panics with [cactus.ErrNil] if r is nil, and with [cactus.ErrDropped] if r
// is dead.
func (r Arc[T]) Get() *T { return get(core.Use(r.handle), "Get") }

// Value returns *r.Get(), a copy of the value. It suits a T that is a pointer, a
// slice or an interface, and panics as [Arc.Get] does.
func (r Arc[T]) Value() T { return *get(core.Use(r.handle), "Value") }

// Clone returns a new handle to the same value, or nil if r is nil.
// It panics with [cactus.ErrDropped] if r is dead.
func (r Arc[T]) Clone() Arc[T] {
	if track.Debug {
		return cloneBox(core.Use(r.handle), "Clone")
	}
	if b := core.Target(r.handle); b != nil {
		if w := atomic.AddInt64(&b.header.word, oneHandle); w < 2*oneHandle || w&dying != 0 {
			inline(func() { b.header.cloneSlow(b, word(w)) })
		}
	}
	return r
}

// cloneSlow finishes or undoes a Clone that has left w.
func (h *header) cloneSlow(b track.Box, w word) {
	switch {
	case w.isDead():
		h.add(-oneHandle)
		panic(core.Misuse(b, "Clone", misuse.ErrDropped))
	case w < 0 && w.handles() > 0:
		h.add(-oneHandle)
		panic(core.MisuseOf(b, "Clone", misuse.ErrOverflow))
	// What is left is a dying box, or a copy of a handle that has been released.
	case w.isPlain():
		h.mark(dying)
	case w.isLinked():
		h.locked(func(v *graph.Vertex) {
			if h.IsAlive() {
				v.GainHandle()
			}
		})
	}
}

// Release ends the handle and makes r nil. Before it returns, it drops every
// value that this leaves unreachable. Releasing nil does nothing, so a second
// call is safe, as is a deferred one after [Arc.Take]. To get the errors of
// values from [NewCloser], use [Arc.Close].
//
// Release panics with [cactus.ErrOverRelease] if the value has no handle left,
// which means that r is a copy of one that was released.
func (r *Arc[T]) Release() {
	if h := r.handle; h[0] != nil {
		if track.Debug {
			erase.Cast[*core.Slot](r).End("Release")
		}
		r.handle[0] = nil // first, since r may be part of the value
		if w := atomic.AddInt64(&core.Target(h).header.word, -oneHandle); w < oneHandle {
			inline(func() { releaseSlow(erase.Cast[*core.Slot](r), erase.Cast[core.Slot](h), word(w), core.Target(h)) })
		}
	}
}

// inline calls f. The inliner charges much less for that than for what f does, which lets
// the caller inline; the closure then compiles away.
func inline(f func()) { f() }

// Take moves the handle out of r, and makes r nil.
func (r *Arc[T]) Take() Arc[T] {
	core.Use(r.handle)
	taken := *r
	r.handle[0] = nil
	return taken
}

// Ref returns a borrowed pointer to the value.
func (r Arc[T]) Ref() Ref[T] { return refTo(core.Use(r.handle)) }

// Downgrade returns a new weak handle to the value, or nil if r is nil.
func (r Arc[T]) Downgrade() Weak[T] { return downgrade(core.Use(r.handle), "Downgrade") }

// IsNil reports whether r is the zero Arc, as it is after Release or Take.
func (r Arc[T]) IsNil() bool { return r.handle[0] == nil }

// Alive reports whether r points at a value that has not been tombstoned.
func (r Arc[T]) Alive() bool { return head(core.Target(r.handle)).IsAlive() }

// StrongCount returns the number of handles to the value plus its adoptions.
// It is 0 for nil, from the tombstone on, and for a value that only waits for its turn
// to be dropped, which still upgrades. Other goroutines may change it at any time,
// so to learn that a value is not shared, use [Arc.GetMut].
func (r Arc[T]) StrongCount() int { return head(core.Use(r.handle)).strongCount() }

// WeakCount returns the number of weak handles to the value.
func (r Arc[T]) WeakCount() int { return head(core.Use(r.handle)).weakCount() }

func (r Arc[T]) locate() (end, *place, *count) {
	return end{head(core.Target(r.handle)), core.Target(r.handle)}, nil, nil
}
