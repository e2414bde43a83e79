package cactus

import (
	"reflect"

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

// Package graph drops a linked box by calling Tombstone, RunDrop and Clear.

func (b *box[T]) Tombstone() { b.handles |= flag }

func (b *box[T]) RunDrop() {
	if b.drop != nil {
		b.drop(b.value)
	} else if d, ok := any(&b.value).(Dropper); ok {
		d.Drop()
	} else {
		b.dropIndirect()
	}
}

// dropIndirect looks for Drop on T. Only a pointer or an interface has methods
// that *T lacks, and any other value would be copied to the heap to be asked.
func (b *box[T]) dropIndirect() {
	if kind := reflect.TypeFor[T]().Kind(); kind != reflect.Pointer && kind != reflect.Interface {
		return
	}
	if d, ok := any(b.value).(Dropper); ok {
		if v := reflect.ValueOf(d); v.Kind() != reflect.Pointer || !v.IsNil() {
			d.Drop()
		}
	}
}

func (b *box[T]) Clear(stillOwned bool) {
	b.empty()
	if !stillOwned {
		b.vertex = nil
	}
	if watched() {
		track.Gone(b)
	}
}

// dropPlain drops a box that has no links, though its Drop may give it some.
func (b *box[T]) dropPlain() {
	b.Tombstone()
	defer func() {
		if b.vertex == nil {
			b.Clear(false)
		} else {
			b.vertex.Bury(recover())
		}
	}()
	b.RunDrop()
}
