package cactus

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Link is a field through which one value owns another. It is written only
// with [Link.Set], and ends by itself when its owner is dropped. Links may form
// cycles. The zero Link is nil.
//
// A Link copied with = owns nothing: it is a borrowed pointer, like a [Ref].
type Link[T any] struct{ to *box[T] }

// Set points l at target, on behalf of owner, the value that l is part of. It
// adopts target, stores it, and unadopts the old target; so before it returns,
// it drops every value that this leaves unreachable, and their Drops see the
// new target. A nil target clears l.
//
// Set panics with [ErrNil] if owner is nil, with [ErrDropped] if owner or target
// is dead, and with [ErrNotAdopted] if owner does not hold the old target. The
// old target may be dead, and even a dead owner may clear a dead link.
func (l *Link[T]) Set(owner Node, target Pointer[T]) {
	var o *header
	switch owner := owner.(type) {
	case Ref[T]:
		o = owner.head()
	case Rc[T]:
		o = owner.head()
	default:
		o = headOf(owner)
	}
	var next *box[T]
	switch target := target.(type) {
	case nil:
	case Ref[T]:
		next = target.b
	default:
		next = target.Ref().b
	}

	old, orphan, holdsOld := l.to, false, true
	switch {
	case !o.hasValue(), next != nil && (next == old || !next.canBeAdopted()):
		l.checkSetWithoutEffect(owner, next)
	case old == nil || old.isForgotten():
		if next != nil {
			o.vertexFor(owner).Adopt(next.linked(), 1)
		}
	case o.vertex == nil || old.vertex == nil:
		holdsOld = false
	case next == nil:
		orphan, holdsOld = o.vertex.Unadopt(old.vertex)
	default:
		orphan, holdsOld = o.vertex.Replace(old.vertex, next.linked())
	}
	if !holdsOld {
		panic(misuse.Of[T]("Set", ErrNotAdopted))
	}
	l.to = next
	if orphan {
		old.vertex.Collect(o.vertex, &graph.Plain)
	}
}

// checkSetWithoutEffect panics unless a dead owner is clearing a dead link, or
// a live one is setting the target that it holds already.
func (l *Link[T]) checkSetWithoutEffect(owner Node, next *box[T]) {
	switch o := headOf(owner); {
	case !o.hasValue():
		if o == nil || next != nil || l.head().hasValue() {
			panic(refusal("Set", "owner", owner, *l))
		}
	case next != l.to || next.isEmpty():
		panic(refusal("Set", "target", Ref[T]{next}, owner))
	case o.vertex == nil || next.vertex == nil || !o.vertex.Owns(next.vertex):
		panic(misuse.Of[T]("Set", ErrNotAdopted))
	}
}

// Get is like [Rc.Get].
func (l Link[T]) Get() *T { return l.to.get() }

// Clone returns a new handle to the target, like [Rc.Clone].
func (l Link[T]) Clone() Rc[T] { return Rc[T]{l.to.clone("Clone")} }

// Ref returns a borrowed pointer to the target.
func (l Link[T]) Ref() Ref[T] { return Ref[T]{l.to} }

// Downgrade is like [Rc.Downgrade].
func (l Link[T]) Downgrade() Weak[T] { return l.to.downgrade("Downgrade") }

// IsNil reports whether l has no target. A link to a dead value is not nil.
func (l Link[T]) IsNil() bool { return l.to == nil }

// Alive is like [Rc.Alive].
func (l Link[T]) Alive() bool { return l.head().Alive() }

// StrongCount is like [Rc.StrongCount].
func (l Link[T]) StrongCount() int { return l.head().strongCount() }

// WeakCount is like [Rc.WeakCount].
func (l Link[T]) WeakCount() int { return l.head().weakCount() }

func (l Link[T]) head() *header  { return l.to.head() }
func (l Link[T]) erased() anyBox { return l.to }
