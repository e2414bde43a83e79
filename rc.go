package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// An Rc is a strong handle: it keeps a value alive until it is released.
// The zero Rc is nil.
//
// Copying an Rc with = makes no new handle. The copies are all the same handle, and
// only one of them may be released. [Rc.Clone] makes a new handle, and [Rc.Take]
// moves one. To ask whether two handles share a value, compare their [Ref]s.
//
// A value that keeps an Rc in a field must release it in its Drop, so values that
// keep each other's handles leak. Where a cycle can form, use a [Link].
type Rc[T any] struct{ handle[*box[T]] }

// New puts v in a box and returns the only handle to it. If v is a [Dropper],
// its Drop method runs when the value becomes unreachable.
//
// The links in v must be nil. Set them afterwards, with the handle as their owner.
func New[T any](v T) Rc[T] {
	return born(&box[T]{header: header{handles: 1}, value: v}, "New")
}

// NewWithDrop is like [New], with drop in the place of the value's Drop method.
// A nil drop makes it the same as New.
func NewWithDrop[T any](v T, drop func(T)) Rc[T] {
	return born(&box[T]{header: header{handles: 1}, drop: drop, value: v}, "NewWithDrop")
}

// NewCyclic is like [New] for a value that needs a weak handle to itself.
//
// self is borrowed: Clone it to keep it. It does not upgrade until NewCyclic
// returns. If build panics, nothing is dropped and self never upgrades.
func NewCyclic[T any](build func(self Weak[T]) T) Rc[T] {
	b := &box[T]{header: header{handles: flag, weaks: flag}}
	if build == nil {
		panic(core.MisuseOf(b, "NewCyclic", misuse.NilFunc("build")))
	}
	b.value = build(Weak[T]{core.Lent(b)})
	b.header.handles = 1
	b.header.weaks &^= flag
	return born(b, "NewCyclic")
}

// Get returns a pointer to the value, which may be used until the value is dropped.
// It panics with [ErrNil] if r is nil, and with [ErrDropped] if the value is dead.
func (r Rc[T]) Get() *T { return get(core.Use(r.handle), "Get") }

// Value returns *r.Get(), a copy of the value. It suits a T that is a pointer, a
// slice or an interface, and panics as [Rc.Get] does.
func (r Rc[T]) Value() T { return *get(core.Use(r.handle), "Value") }

// Clone returns a new handle to the same value, or nil if r is nil.
// It panics with [ErrDropped] if r is dead.
func (r Rc[T]) Clone() Rc[T] {
	if b := core.Target(r.handle); !track.Debug && b != nil && uint32(b.header.handles-1) < maxCount-1 {
		b.header.handles++
	} else {
		inline(func() { r = cloneBox(core.Use(r.handle), "Clone") })
	}
	return r
}

// Release ends the handle and makes r nil. Before it returns, it drops every
// value that this leaves unreachable. Releasing nil does nothing, so a second
// call is safe, as is a deferred one after [Rc.Take]. To get the errors of values
// from [NewCloser], use [Rc.Close].
//
// Release panics with [ErrOverRelease] if the value has no handle left, which
// means that r is a copy of one that was released.
func (r *Rc[T]) Release() {
	if b := core.Target(r.handle); !track.Debug && b != nil && b.header.handles > 1 {
		b.header.handles--
		r.handle[0] = nil
	} else {
		inline(func() { release(erase.Cast[*core.Slot](r), core.Target(r.handle), "Release", &graph.Releasing) })
	}
}

// inline calls f. The inliner charges much less for that than for what f does, which lets
// the caller inline; the closure then compiles away.
func inline(f func()) { f() }

// Take moves the handle out of r, and makes r nil.
func (r *Rc[T]) Take() Rc[T] {
	core.Use(r.handle)
	taken := *r
	r.handle[0] = nil
	return taken
}

// Ref returns a borrowed pointer to the value.
func (r Rc[T]) Ref() Ref[T] { return refTo(core.Use(r.handle)) }

// Downgrade returns a new weak handle to the value, or nil if r is nil.
func (r Rc[T]) Downgrade() Weak[T] { return downgrade(core.Use(r.handle), "Downgrade") }

// IsNil reports whether r is the zero Rc, as it is after Release or Take.
func (r Rc[T]) IsNil() bool { return r.handle[0] == nil }

// Alive reports whether r points at a value that is neither dead nor being dropped.
func (r Rc[T]) Alive() bool { return head(core.Target(r.handle)).IsAlive() }

// StrongCount returns the number of handles to the value plus the links to it.
// It is 0 if r is nil, or if the value is dead or being dropped. It is also 0 for a value
// that is still alive, and only waits for its turn to be dropped.
func (r Rc[T]) StrongCount() int { return head(core.Use(r.handle)).strongCount() }

// WeakCount returns the number of weak handles to the value.
func (r Rc[T]) WeakCount() int { return head(core.Use(r.handle)).weakCount() }
