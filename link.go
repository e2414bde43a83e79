package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Link is a field through which one value, the owner, keeps another alive. Change
// it only with [Link.Set]. A link ends when its owner is dropped, so the owner's Drop
// needs no code for it. Cycles of links are collected. The zero Link is nil.
//
// A copy of a Link, made with =, keeps nothing alive, like a [Ref].
type Link[T any] struct{ linked[*box[T]] }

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
	inline(func() {
		var next *box[T]
		if erase.IsWrappedPointer(target) {
			next = target.Ref().borrowed[0]
		} else if target != nil {
			next = core.AnyRef[Ref[T]](target).borrowed[0]
		}
		setLink(erase.Cast[**header](l), owner, next)
	})
}

// setLink is Set for a link of any type. target may be a nil pointer.
func setLink(link **header, owner Node, target track.Box) {
	ob := core.Used(coreNode(owner))
	oh, old, next := headerOf(ob), *link, headerOf(target)
	if !erase.SameType(ob, target) {
		oh = rcHeader(ob)
	}
	switch {
	case oh == nil, oh.isEmpty() && (next != nil || old.HasValue()):
		panic(core.RcRefusal("Set", "owner", ob, target))
	case oh.isEmpty(), next == nil && old == nil:
		*link = nil // which changes no graph, and so needs no vertex
		return
	case next != nil && (next.isEmpty() || next != old && next.adoptions() == maxCount):
		panic(core.Refusal("Set", "target", target, ob, nil))
	}

	o, orphan, ownsOld := oh.needVertex(ob), false, true
	if track.Debug {
		track.Leaving(erase.Address(link), ob, old.book())
	}
	switch {
	case old == nil || old.isForgotten():
		if next != nil {
			o.Adopt(next.needVertex(target), 1)
		}
	case old.vertex == nil:
		ownsOld = false
	case next == old:
		ownsOld = o.Owns(old.vertex)
	case next == nil:
		orphan, ownsOld = o.Unadopt(old.vertex)
	default:
		orphan, ownsOld = o.Replace(old.vertex, next.needVertex(target))
	}
	if !ownsOld {
		panic(core.NotAdopted(target, "Set", erase.Address(link), ob, old.book()))
	}
	if track.Debug {
		track.Placed(erase.Address(link), ob, old.book(), next.book())
	}
	*link = next
	if orphan {
		old.vertex.Collect(o, &graph.Releasing)
	}
}

// Get is like [Rc.Get].
func (l Link[T]) Get() *T { return get(l.linked[0], "Get") }

// Value is like [Rc.Value].
func (l Link[T]) Value() T { return *get(l.linked[0], "Value") }

// Clone returns a new handle to the target, like [Rc.Clone].
func (l Link[T]) Clone() Rc[T] { return cloneBox(l.linked[0], "Clone") }

// TryClone is like [Ref.TryClone].
func (l Link[T]) TryClone() (Rc[T], bool) { return tryClone(l.linked[0], "TryClone") }

// Ref returns a borrowed pointer to the target.
func (l Link[T]) Ref() Ref[T] { return refTo(l.linked[0]) }

// Downgrade is like [Rc.Downgrade].
func (l Link[T]) Downgrade() Weak[T] { return downgrade(l.linked[0], "Downgrade") }

// IsNil reports whether l has no target. A link to a dead value is not nil.
func (l Link[T]) IsNil() bool { return l.linked[0] == nil }

// Alive is like [Rc.Alive].
func (l Link[T]) Alive() bool { return head(l.linked[0]).IsAlive() }

// StrongCount is like [Rc.StrongCount].
func (l Link[T]) StrongCount() int { return head(l.linked[0]).strongCount() }

// WeakCount is like [Rc.WeakCount].
func (l Link[T]) WeakCount() int { return head(l.linked[0]).weakCount() }
