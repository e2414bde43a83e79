package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Link is a field through which one value, the owner, keeps another alive. Change
// it only with [Link.Set]. A link ends when its owner is dropped, so the owner's Drop
// needs no code for it. Cycles of links are collected. The zero Link is nil.
//
// A copy of a Link, made with =, keeps nothing alive, like a [Ref].
type Link[T any] struct{ linked[box[T]] }

// Set points l at target, or clears l if target is nil. owner must be the value that
// l is a field of. Set borrows both, so the caller still releases its own handles.
//
// Before it returns, Set drops every value that the change leaves unreachable. Their
// Drop methods already see the new target in l.
//
// Set panics with [ErrNil] if owner is nil, with [ErrDropped] if owner or target
// is dead, and with [ErrNotAdopted] if owner does not own the old target. The old
// target may be dead, and then even a dead owner may clear l.
func (l *Link[T]) Set(owner Node, target Pointer[T]) {
	var next *box[T]
	if target != nil {
		next = target.Ref().borrowed[0]
	}
	var peer *box[T] // the usual owner, which needs no dynamic call
	switch owner := owner.(type) {
	case Ref[T]:
		peer = owner.borrowed[0]
	case Rc[T]:
		peer = core.Use(owner.handle)
	}
	var o *graph.Vertex
	switch {
	case peer != nil && !peer.isEmpty() && (next != nil || !l.IsNil()):
		o = peer.linked()
	case next == nil && !l.linked[0].head().HasValue() && (peer != nil || l.needsNoOwner(owner)):
		l.linked[0] = nil
		return
	default:
		o = core.NeedVertex("Set", "owner", owner, *l)
	}
	old, orphan, holdsOld := l.linked[0], false, true
	if next != nil && (next.isEmpty() || next != old && next.adoptions() == maxCount) {
		panic(core.Refusal("Set", "target", next.ref(), owner))
	}

	switch {
	case old == nil || old.isForgotten():
		if next != nil {
			o.Adopt(next.linked(), 1)
		}
	case old.vertex == nil:
		holdsOld = false
	case next == old:
		holdsOld = o.Owns(old.vertex)
	case next == nil:
		orphan, holdsOld = o.Unadopt(old.vertex)
	default:
		orphan, holdsOld = o.Replace(old.vertex, next.linked())
	}
	if !holdsOld {
		panic(misuse.Of[T]("Set", ErrNotAdopted))
	}
	l.linked[0] = next
	if orphan {
		old.vertex.Collect(o, &graph.Releasing)
	}
}

// needsNoOwner reports whether l, which is nil or dead, can be cleared with no
// change to a graph: it is nil already, or its owner is dead too.
func (l *Link[T]) needsNoOwner(owner Node) bool {
	if l.IsNil() && core.Existing(owner) != nil {
		return true
	}
	b := core.RcBox("Set", "owner", owner, *l)
	return b != nil && (l.IsNil() || !b.HasValue())
}

// Get is like [Rc.Get].
func (l Link[T]) Get() *T { return l.linked[0].get("Get") }

// Value is like [Rc.Value].
func (l Link[T]) Value() T { return *l.linked[0].get("Value") }

// Clone returns a new handle to the target, like [Rc.Clone].
func (l Link[T]) Clone() Rc[T] { return l.linked[0].clone("Clone") }

// Ref returns a borrowed pointer to the target.
func (l Link[T]) Ref() Ref[T] { return l.linked[0].ref() }

// Downgrade is like [Rc.Downgrade].
func (l Link[T]) Downgrade() Weak[T] { return l.linked[0].downgrade("Downgrade") }

// IsNil reports whether l has no target. A link to a dead value is not nil.
func (l Link[T]) IsNil() bool { return l.linked[0] == nil }

// Alive is like [Rc.Alive].
func (l Link[T]) Alive() bool { return l.linked[0].head().Alive() }

// StrongCount is like [Rc.StrongCount].
func (l Link[T]) StrongCount() int { return l.linked[0].head().strongCount() }

// WeakCount is like [Rc.WeakCount].
func (l Link[T]) WeakCount() int { return l.linked[0].head().weakCount() }
