package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
)

// A Link is a field through which one value owns another. It is written only
// with [Link.Set], and ends by itself when its owner is dropped. Links may form
// cycles. The zero Link is nil.
//
// A Link is atomic, so pass &l or l.Ref(). Its methods may race with each other
// for as long as its owner is kept alive.
type Link[T any] struct {
	pointer[*box[T]]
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
	source, isPresent := sourceOf(target)
	for done := false; !done; {
		var next *box[T]
		if o.header != nil {
			next = boxOf(target, isPresent)
		}
		done = erase.Cast[*place](l).trySet(o, end{head(next), next}, source)
	}
}

// Get is like [Arc.Get]. It borrows, with no lock and no write, which suits a
// structure that no longer changes. Where another goroutine may call Set, use
// [Link.Clone].
func (l *Link[T]) Get() *T { return get(erase.Cast[*box[T]](l.pointer[0].Load()), "Get") }

// Value is like [Arc.Value], on the same terms as [Link.Get].
func (l *Link[T]) Value() T { return *get(erase.Cast[*box[T]](l.pointer[0].Load()), "Value") }

// Ref returns a borrowed pointer to the target, on the same terms as [Link.Get].
func (l *Link[T]) Ref() Ref[T] { return refTo(erase.Cast[*box[T]](erase.Cast[*place](l).load())) }

// Clone returns a new handle to the target, like [Arc.Clone]. Racing with Set, it
// gives the old target or the new, alive. On the way it may hold the old one for
// a moment, and so be the call that drops it.
func (l *Link[T]) Clone() Arc[T] {
	var b *box[T]
	inline(func() { b = erase.Cast[*box[T]](erase.Cast[*place](l).addHandle(b, "Clone")) })
	return Arc[T]{core.Strong(b, "Clone")}
}

// TryClone is [Link.Clone] if the target is alive. If l is nil, or its target is tombstoned
// or dead, it returns nil and false. A goroutine from [Go] can tell by it whether a
// neighbour still takes work, or is dying in the same cycle.
func (l *Link[T]) TryClone() (Arc[T], bool) {
	b := erase.Cast[*box[T]](erase.Cast[*place](l).tryAddHandle((*box[T])(nil), "TryClone"))
	return Arc[T]{core.Strong(b, "TryClone")}, b != nil
}

// Downgrade is like [Arc.Downgrade].
func (l *Link[T]) Downgrade() Weak[T] {
	return Weak[T]{core.Weak(erase.Cast[*box[T]](erase.Cast[*place](l).addWeak((*box[T])(nil))), "Downgrade")}
}

// IsNil reports whether l has no target. A link to a dead value is not nil.
func (l *Link[T]) IsNil() bool { return l.pointer[0].Load() == nil }

// Alive is like [Arc.Alive].
func (l *Link[T]) Alive() bool { return erase.Cast[*place](l).alive() }

// StrongCount is like [Arc.StrongCount].
func (l *Link[T]) StrongCount() int { return erase.Cast[*place](l).strongCount() }

// WeakCount is like [Arc.WeakCount].
func (l *Link[T]) WeakCount() int { return erase.Cast[*place](l).weakCount() }

func (l *Link[T]) locate() (end, *place, *count) {
	p := erase.Cast[*place](l)
	h := p.load()
	return end{h, erase.Cast[*box[T]](h)}, p, nil
}
