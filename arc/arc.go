package arc

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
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
type Arc[T any] struct{ handle[box[T]] }

// New puts v in a box and returns the only handle to it. If v is a
// [cactus.Dropper], its Drop runs when it becomes unreachable.
//
// The links in v must be nil: a link is set once its owner has a box.
func New[T any](v T) Arc[T] {
	return (&box[T]{header: header{word: oneHandle}, value: v}).born("New")
}

// NewWithDrop is like [New], with drop in the place of the value's Drop method.
// A nil drop makes it the same as New.
func NewWithDrop[T any](v T, drop func(T)) Arc[T] {
	return (&box[T]{header: header{word: oneHandle}, drop: drop, value: v}).born("NewWithDrop")
}

// NewCyclic is like [New] for a value that needs a weak handle to itself.
//
// self is borrowed: Clone it to keep it. It does not upgrade until build
// returns. If build panics, nothing is dropped and self never upgrades.
func NewCyclic[T any](build func(self Weak[T]) T) Arc[T] {
	if build == nil {
		panic(misuse.Of[T]("NewCyclic", misuse.NilFunc("build")))
	}
	b := &box[T]{header: header{word: dead}}
	b.value = build(Weak[T]{core.Lent(b)})
	b.add(oneHandle + plain - dead)
	return b.born("NewCyclic")
}

// Get returns a pointer to the value, which is good until the value is dropped.
// It panics with [cactus.ErrNil] if r is nil, and with [cactus.ErrDropped] if r
// is dead.
func (r Arc[T]) Get() *T { return core.Use(r.handle).get("Get") }

// Value returns *r.Get(), a copy of the value. It suits a T that is a pointer, a
// slice or an interface, and panics as [Arc.Get] does.
func (r Arc[T]) Value() T { return *core.Use(r.handle).get("Value") }

// Clone returns a new handle to the same value, or nil if r is nil.
// It panics with [cactus.ErrDropped] if r is dead.
func (r Arc[T]) Clone() Arc[T] {
	if track.Debug {
		return core.Use(r.handle).clone("Clone")
	}
	if b := core.Target(r.handle); b != nil {
		if w := atomic.AddInt64(&b.word, oneHandle); w < 2*oneHandle || w&dying != 0 {
			slowPath(func() { b.cloneSlow(word(w)) })
		}
	}
	return r
}

// cloneSlow finishes or undoes a Clone that has left w.
func (b *box[T]) cloneSlow(w word) {
	switch {
	case w.isDead():
		b.add(-oneHandle)
		panic(core.Misuse(b, "Clone", misuse.ErrDropped))
	case w < 0 && w.handles() > 0:
		b.add(-oneHandle)
		panic(misuse.Of[T]("Clone", misuse.ErrOverflow))
	// What is left is a dying box, or a copy of a handle that has been released.
	case w.isPlain():
		b.mark(dying)
	case w.isLinked():
		b.locked(func(v *graph.Vertex) {
			if b.Alive() {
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
			core.End(h, "Release")
		}
		r.handle[0] = nil // first, since r may be part of the value
		if w := atomic.AddInt64(&core.Target(h).word, -oneHandle); w < oneHandle {
			slowPath(func() { r.releaseSlow("Release", h, word(w), &graph.Call{}) })
		}
	}
}

// slowPath calls f. The inliner charges much less for that than for a direct
// call, which lets Clone and Release inline; the closure then compiles away.
func slowPath(f func()) { f() }

// releaseSlow finishes or undoes a release of h that has left w.
func (r *Arc[T]) releaseSlow(name string, h handle[box[T]], w word, call *graph.Call) {
	switch b := core.Target(h); {
	case w >= 0:
		b.lostLastHandle(w, call)
	case w.handles() == 0: // or else another goroutine's Clone has overflowed
		b.add(oneHandle)
		r.handle = h
		panic(misuse.Of[T](name, misuse.ErrOverRelease))
	}
}

// Take moves the handle out of r, and makes r nil.
func (r *Arc[T]) Take() Arc[T] {
	core.Use(r.handle)
	taken := *r
	r.handle[0] = nil
	return taken
}

// Ref returns a borrowed pointer to the value.
func (r Arc[T]) Ref() Ref[T] { return core.Use(r.handle).ref() }

// Downgrade returns a new weak handle to the value, or nil if r is nil.
func (r Arc[T]) Downgrade() Weak[T] { return core.Use(r.handle).downgrade("Downgrade") }

// IsNil reports whether r is the zero Arc, as it is after Release or Take.
func (r Arc[T]) IsNil() bool { return r.handle[0] == nil }

// Alive reports whether r points at a value that has not been tombstoned.
func (r Arc[T]) Alive() bool { return core.Target(r.handle).head().Alive() }

// StrongCount returns the number of handles to the value plus its adoptions.
// It is 0 for nil, and from the tombstone on. Other goroutines may change it at
// any time, so to learn that a value is not shared, use [Arc.GetMut].
func (r Arc[T]) StrongCount() int { return core.Use(r.handle).head().strongCount() }

// WeakCount returns the number of weak handles to the value.
func (r Arc[T]) WeakCount() int { return core.Use(r.handle).head().weakCount() }

func (r Arc[T]) end() end                 { return core.Use(r.handle).end() }
func (r Arc[T]) clone(call string) Arc[T] { return core.Use(r.handle).clone(call) }
