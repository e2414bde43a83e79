package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Link is a field through which one value owns another. It is written only
// with [Link.Set], and ends by itself when its owner is dropped. Links may form
// cycles. The zero Link is nil.
//
// A Link is atomic, so pass &l or l.Ref(). Its methods may race with each other
// for as long as its owner is kept alive.
type Link[T any] struct {
	pointer[box[T]] // changes only under the lock of the owner's domain
}

// Set points l at target, on behalf of owner, the value that l is part of. It
// adopts target, stores it, and unadopts the old target; so before it returns,
// it drops every value that this leaves unreachable, and their Drops see the
// new target. A nil target clears l.
//
// Set panics with [cactus.ErrNil] if owner is nil, with [cactus.ErrDropped] if
// owner or target is dead, with [cactus.ErrSealed] if owner is sealed, and with
// [cactus.ErrNotAdopted] if owner does not hold the old target. The old target may
// be dead, and even a dead owner may clear a dead link.
func (l *Link[T]) Set(owner Node, target Pointer[T]) {
	o := endOf(owner)
	if o.header == nil {
		panic(refusal("Set", "owner", o, (*box[T])(nil).end()))
	}
	for !l.trySet(o, target) {
	}
}

// trySet does nothing, and reports false, if target is a Link that another
// goroutine sets meanwhile.
func (l *Link[T]) trySet(o end, target Pointer[T]) bool {
	var next *box[T]
	if target != nil {
		next = target.Ref().borrowed[0]
	}
	c := next.end()
	if o.mayBeSealed() || c.mayBeSealed() || next == nil {
		return l.trySetAny(o, target, next)
	}
	d := join(o, c)
	if source, ok := target.(*Link[T]); ok && source.load() != next || o.mayBeSealed() || c.mayBeSealed() {
		d.Unlock()
		return false
	}
	var link looseLink
	defer link.unlock(d)
	l.setLocked(d, o, next, &link)
	return true
}

// trySetAny is trySet for all kinds of owner and target, and takes about a tenth
// longer. next is what target has given.
func (l *Link[T]) trySetAny(o end, target Pointer[T], next *box[T]) bool {
	c := next.end()
	o.mustNotBeSealed("Set", c)
	if next == nil && o.HasValue() && l.IsNil() {
		return true // which must not give the owner a lock
	}
	link := c.sealedLink()
	d := link.join(o, c)
	defer link.unlock(d)
	if source, ok := target.(*Link[T]); ok && source.load() != next || link.isLate(c) {
		return false
	}
	o.mustNotBeSealed("Set", c)
	l.setLocked(d, o, next, &link)
	return true
}

// setLocked leaves in link any sealed link that is to end.
func (l *Link[T]) setLocked(d *domain, o end, next *box[T], link *looseLink) {
	old, c := l.pointer[0].Load(), next.end()
	if !o.HasValue() {
		if next != nil || old.head().HasValue() {
			panic(refusal("Set", "owner", o, c))
		}
		if old != nil {
			l.pointer[0].Store(nil) // a dead link of a dead owner
		}
		return
	}
	if next != nil && !link.fitsLocked(c) && (next != old || !next.HasValue()) {
		panic(refusal("Set", "target", c, o))
	}

	owner := o.block.Load()
	var former *graph.Vertex
	var ended looseLink
	orphan, holdsOld, isMade := false, true, next == nil
	if old != nil {
		former = d.vertexLocked(&old.header)
	}
	switch {
	case old == nil || old.isForgotten():
	case next == old:
		holdsOld, isMade = owner.OwnsSealed(old.Seal()) || former != nil && owner.Owns(former), true
	case ended.takeLocked(owner, old.end()):
	case former == nil:
		holdsOld = false
	case next == nil || link.to != nil:
		orphan, holdsOld = owner.Unadopt(former)
	default:
		orphan, holdsOld = owner.Replace(former, &next.block.Load().Vertex)
		isMade = true
	}
	if !holdsOld {
		panic(misuse.Of[T]("Set", misuse.ErrNotAdopted))
	}
	if !isMade {
		link.giveLocked(o, c)
	}
	if ended.to != nil {
		*link = ended
	}
	l.pointer[0].Store(next)
	if orphan {
		former.Collect(&owner.Vertex, &graph.Call{Lock: d})
	}
}

// isForgotten reports whether the box is dead, and nothing holds a link to it.
func (h *header) isForgotten() bool { return !h.HasValue() && h.block.Load() == nil }

// Get is like [Arc.Get]. It borrows, with no lock and no write, which suits a
// structure that no longer changes. Where another goroutine may call Set, use
// [Link.Clone].
func (l *Link[T]) Get() *T { return l.pointer[0].Load().get("Get") }

// Value is like [Arc.Value], on the same terms as [Link.Get].
func (l *Link[T]) Value() T { return *l.pointer[0].Load().get("Value") }

// Ref returns a borrowed pointer to the target, on the same terms as [Link.Get].
func (l *Link[T]) Ref() Ref[T] { return l.load().ref() }

// Clone returns a new handle to the target, like [Arc.Clone]. Racing with Set, it
// gives the old target or the new, alive. On the way it may hold the old one for
// a moment, and so be the call that drops it.
func (l *Link[T]) Clone() Arc[T] { return l.clone("Clone") }

func (l *Link[T]) clone(call string) Arc[T] {
	for {
		b := l.load()
		if b == nil {
			return Arc[T]{}
		}
		if err := b.raise(false); b.confirm(call, err, l.pointer[0].Load() == b) {
			return Arc[T]{core.Strong(b, call)}
		}
	}
}

// Downgrade is like [Arc.Downgrade].
func (l *Link[T]) Downgrade() Weak[T] {
	for {
		b := l.pointer[0].Load()
		w := b.downgrade("Downgrade")
		if l.pointer[0].Load() == b { // see confirm
			return w
		}
		w.Release()
	}
}

// IsNil reports whether l has no target. A link to a dead value is not nil.
func (l *Link[T]) IsNil() bool { return l.pointer[0].Load() == nil }

// Alive is like [Arc.Alive].
func (l *Link[T]) Alive() bool { return ask(l, (*header).Alive) }

// StrongCount is like [Arc.StrongCount].
func (l *Link[T]) StrongCount() int { return ask(l, (*header).strongCount) }

// WeakCount is like [Arc.WeakCount].
func (l *Link[T]) WeakCount() int { return ask(l, (*header).weakCount) }

// ask returns an answer about l's target, and not about one that has just left.
func ask[T, A any](l *Link[T], question func(*header) A) A {
	for {
		b := l.pointer[0].Load()
		answer := question(b.head())
		if l.pointer[0].Load() == b {
			return answer
		}
	}
}

func (l *Link[T]) end() end { return l.load().end() }

// load returns the target of l, which as a Node may be a nil pointer.
func (l *Link[T]) load() *box[T] {
	if l == nil {
		return nil
	}
	return l.pointer[0].Load()
}
