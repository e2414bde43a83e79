package cactus

import (
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Dropper is a value with a destructor. Drop is looked for on *T, and then on
// T, so that both Rc[conn] and Rc[*conn] work. It is not called on a nil pointer.
//
// Drop runs once, inside the call that made the value unreachable, and after
// the Drops of its owners outside its own cycle. It needs no code for the
// value's links, but must release each Rc and Weak that the value keeps.
//
// While it runs, the value's whole cycle is tombstoned: Alive is false and
// Upgrade fails, but Get still reads every member. What the cycle owns outside
// itself is fully alive. Drop may call anything in this package, but cannot
// save a member: a handle or link that it makes to one is dead afterwards.
//
// A Drop that panics or calls [runtime.Goexit] stops no other Drop. The first
// panic then reaches the caller, and later ones are discarded.
//
// Values that die through links are dropped in a loop. The stack grows only
// where one Drop itself causes the next, or each of them calls Goexit.
type Dropper interface{ Drop() }

// An Ordered value has a place in its cycle. Inside one cycle, values are dropped
// lowest DropOrder first, and one without the method counts as 0. Ties fall the
// same way on every run. An owner outside the cycle still goes first, whatever
// its order.
//
// DropOrder is looked for like Drop, however the box was made. It is asked once,
// after the tombstone and before the cycle's first Drop, and not of a value that
// dies alone. A panic in it counts as one in a Drop, and its order as 0.
type Ordered interface{ DropOrder() int }

// Package graph drops a linked box through the five methods below.

func (b *box[T]) Tombstone() { b.handles |= flag }

func (b *box[T]) IsOrdered() (is, byType bool) { return destructor.IsOrdered(&b.value) }

func (b *box[T]) DropOrder() int { return destructor.Order(&b.value) }

func (b *box[T]) RunDrop() error { return destructor.Run(&b.value, b.drop, b.weaks&closer != 0) }

func (b *box[T]) Clear(stillOwned bool) {
	b.empty()
	if !stillOwned {
		b.vertex = nil
	}
	if watched() {
		track.Gone(b)
	}
}

// collect follows a release that has left b an orphan.
func (b *box[T]) collect(call *graph.Call) {
	if b.vertex.Retire() {
		b.vertex = nil
		b.dropPlain(call)
	} else {
		b.vertex.Collect(nil, call)
	}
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
	if err := b.RunDrop(); err != nil {
		call.Errors.Add(err)
	}
}
