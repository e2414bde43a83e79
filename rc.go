package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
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
type Rc[T any] struct{ handle[box[T]] }

// New puts v in a box and returns the only handle to it. If v is a [Dropper],
// its Drop method runs when the value becomes unreachable.
//
// The links in v must be nil. Set them afterwards, with the handle as their owner.
func New[T any](v T) Rc[T] {
	return (&box[T]{header: header{handles: 1}, value: v}).born("New")
}

// NewWithDrop is like [New], with drop in the place of the value's Drop method.
// A nil drop makes it the same as New.
func NewWithDrop[T any](v T, drop func(T)) Rc[T] {
	return (&box[T]{header: header{handles: 1}, drop: drop, value: v}).born("NewWithDrop")
}

// NewCyclic is like [New] for a value that needs a weak handle to itself.
//
// self is borrowed: Clone it to keep it. It does not upgrade until NewCyclic
// returns. If build panics, nothing is dropped and self never upgrades.
func NewCyclic[T any](build func(self Weak[T]) T) Rc[T] {
	if build == nil {
		panic(misuse.Of[T]("NewCyclic", misuse.NilFunc("build")))
	}
	b := &box[T]{header: header{handles: flag, weaks: flag}}
	b.value = build(Weak[T]{core.Lent(b)})
	b.handles = 1
	b.weaks &^= flag
	return b.born("NewCyclic")
}

// Get returns a pointer to the value, which may be used until the value is dropped.
// It panics with [ErrNil] if r is nil, and with [ErrDropped] if the value is dead.
func (r Rc[T]) Get() *T { return core.Use(r.handle).get("Get") }

// Value returns *r.Get(), a copy of the value. It suits a T that is a pointer, a
// slice or an interface, and panics as [Rc.Get] does.
func (r Rc[T]) Value() T { return *core.Use(r.handle).get("Value") }

// Clone returns a new handle to the same value, or nil if r is nil.
// It panics with [ErrDropped] if r is dead.
func (r Rc[T]) Clone() Rc[T] {
	if b := core.Target(r.handle); !track.Debug && b != nil && uint32(b.handles-1) < maxCount-1 {
		b.handles++
	} else {
		slowPath(func() { r = core.Use(r.handle).clone("Clone") })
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
	if b := core.Target(r.handle); !track.Debug && b != nil && b.handles > 1 {
		b.handles--
		r.handle[0] = nil
	} else {
		slowPath(func() { r.releaseSlow() })
	}
}

// slowPath calls f. The inliner charges much less for that than for a direct
// call, which lets Clone and Release inline; the closure then compiles away.
func slowPath(f func()) { f() }

func (r *Rc[T]) releaseSlow() {
	if b := core.Target(r.handle); !track.Debug && b != nil && b.handles == 1 {
		// The last handle to a live value: the case below, less two calls.
		r.handle[0], b.handles = nil, 0
		if b.vertex == nil {
			b.dropPlain(&graph.Releasing)
			return
		}
		tellUnheld(b.vertex)
		if b.vertex.LoseHandle() && b.collect(&graph.Releasing) {
			b.dropPlain(&graph.Releasing)
		}
	} else if r.handle[0] != nil {
		r.surrender("Release").release(&graph.Releasing)
	}
}

// surrender makes r nil and returns its box, whose count the caller must lower.
func (r *Rc[T]) surrender(call string) *box[T] {
	b := core.Target(r.handle)
	core.End(r.handle, call)
	if b.Handles() == 0 {
		panic(misuse.Of[T](call, ErrOverRelease))
	}
	r.handle[0] = nil
	return b
}

// Take moves the handle out of r, and makes r nil.
func (r *Rc[T]) Take() Rc[T] {
	core.Use(r.handle)
	taken := *r
	r.handle[0] = nil
	return taken
}

// Ref returns a borrowed pointer to the value.
func (r Rc[T]) Ref() Ref[T] { return core.Use(r.handle).ref() }

// Downgrade returns a new weak handle to the value, or nil if r is nil.
func (r Rc[T]) Downgrade() Weak[T] { return core.Use(r.handle).downgrade("Downgrade") }

// IsNil reports whether r is the zero Rc, as it is after Release or Take.
func (r Rc[T]) IsNil() bool { return r.handle[0] == nil }

// Alive reports whether r points at a value that is neither dead nor being dropped.
func (r Rc[T]) Alive() bool { return core.Target(r.handle).head().Alive() }

// StrongCount returns the number of handles to the value plus the links to it.
// It is 0 if r is nil, or if the value is dead or being dropped.
func (r Rc[T]) StrongCount() int { return core.Use(r.handle).head().strongCount() }

// WeakCount returns the number of weak handles to the value.
func (r Rc[T]) WeakCount() int { return core.Use(r.handle).head().weakCount() }
