package cactus

import (
	"context"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Dropper is a value with a destructor, the method Drop. The method is looked for on
// *T and then on T, so both Rc[conn] and Rc[*conn] work. It is not called on a nil pointer.
//
// Drop runs once, inside the call that made the value unreachable. The value's owners
// are dropped first, unless they are in one cycle with it. Drop needs no code for the
// value's links, but must release each Rc and Weak that the value keeps.
//
// Before the first Drop of a cycle runs, all its members are tombstoned: Alive is
// false and Upgrade fails, but Get still works. Values that the cycle owns outside
// itself are fully alive. Drop may call anything in this package, but cannot save a
// member. A handle or link that Drop makes to a member is dead afterwards.
//
// If a Drop panics or calls [runtime.Goexit], every other Drop still runs. The first
// panic then reaches the caller, and later panics are discarded.
//
// A chain of links is dropped in a loop, however long it is. The stack grows only if
// each Drop causes the next, by a Release for example, or if each calls Goexit.
type Dropper interface{ Drop() }

// An Ordered value chooses its turn when its cycle is dropped. The members of a cycle
// are dropped lowest DropOrder first, and a member without the method counts as 0. Equal
// members go in the same order on every run. An owner outside the cycle still goes first.
//
// DropOrder is looked for like Drop, whichever constructor made the value. It is called
// once, after the cycle is tombstoned and before its first Drop. It is not called on a
// value that dies alone. A panic in it is treated like a panic in a Drop, and the
// value's order is then 0.
type Ordered interface{ DropOrder() int }

// Package graph drops a linked box through the five methods below.

func (b *box[T]) Tombstone() { b.handles |= flag }

func (b *box[T]) IsOrdered() (is, byType bool) { return destructor.IsOrdered(&b.value) }

func (b *box[T]) DropOrder() int { return destructor.Order(&b.value) }

func (b *box[T]) RunDrop(ctx context.Context) error {
	return destructor.Run(ctx, &b.value, b.drop, b.weaks&closer != 0)
}

func (b *box[T]) Clear(stillOwned bool) {
	b.empty()
	if !stillOwned {
		b.vertex = nil
	}
	if listed() {
		track.Gone(b)
	}
}

// collect follows a release that has left b an orphan. It leaves to dropPlain a box that
// needs its vertex no more, so that a value which was only watched takes no more stack.
func (h *header) collect(call *graph.Call) (isPlain bool) {
	if h.vertex.Retire() {
		h.vertex = nil
		return true
	}
	h.vertex.Collect(nil, call)
	return false
}

// dropPlain drops a box that has no links, though its Drop may give it some.
func (b *box[T]) dropPlain(call *graph.Call) {
	b.handles |= flag
	defer func() {
		if b.vertex == nil {
			b.Clear(false)
		} else {
			b.vertex.Bury(recover(), call)
		}
	}()
	if err := b.RunDrop(call.Context); err != nil {
		call.Errors.Add(err)
	}
}
