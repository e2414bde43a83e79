package cactus

import (
	"context"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A box holds one value, after a header of 24 bytes. It is alive, then dying
// (tombstoned, while its cycle's Drops run), then dead (emptied as well).
//
// The compiler emits each generic function and method again for each T, in each user's
// package. So they only find, run or zero the value, and leave the rest to the header.
type box[T any] struct {
	header header          // first, for package erase; not embedded, which would give each box all its methods
	drop   func(T)         // nil means the method Drop, or Close
	_      [0]atomic.Int64 // on 32 bits, aligns value as new would
	value  T
}

// These methods implement track.Box.

func (b *box[T]) Header() track.Header { return head(b) }
func (b *box[T]) Tombstone()           { b.header.handles |= flag }
func (b *box[T]) Zero()                { b.value, b.drop = *new(T), nil }

func (b *box[T]) Value() any {
	if b == nil {
		return (*T)(nil)
	}
	return &b.value
}

func (b *box[T]) RunDrop(ctx context.Context) (err error) {
	inline(func() {
		isCloser := b.header.weaks&closer != 0
		if b.drop != nil {
			b.drop(b.value)
		} else if d, ok := any(&b.value).(Dropper); ok && !isCloser {
			d.Drop()
		} else {
			err = destructor.Run(ctx, &b.value, isCloser)
		}
	})
	return err
}

func (b *box[T]) Clear(stillOwned bool) {
	inline(func() {
		b.value, b.drop = *new(T), nil
		b.header.clear(b, stillOwned)
	})
}

func head[T any](b *box[T]) *header {
	if b == nil {
		return nil
	}
	return &b.header
}

// headerOf returns the header of b, which is nil, a nil pointer or a box of this package.
func headerOf(b track.Box) *header { return erase.PointerIn[header](b) }

func get[T any](b *box[T], call string) *T {
	if b != nil {
		if b.header.weaks >= 0 {
			return &b.value
		}
		if track.Debug {
			panic(core.Misuse(b, call, misuse.ErrDropped))
		}
	}
	panic(core.NoValue{Call: call, Box: b})
}

// born returns the first handle to a box that has just got its value.
func born[T any](b *box[T], call string) Rc[T] {
	if tracked() {
		track.Made(b)
	}
	if track.Debug {
		core.Born(b, call)
	}
	return Rc[T]{core.Strong(b, call)}
}

// cloneBox returns one more handle to b, or nil if b is.
func cloneBox[T any](b *box[T], call string) Rc[T] {
	inline(func() { addHandle(b, call) })
	return Rc[T]{core.Strong(b, call)}
}

// tryClone is cloneBox for a box that is alive, and returns false for any other.
func tryClone[T any](b *box[T], call string) (Rc[T], bool) {
	if !head(b).IsAlive() {
		return Rc[T]{}, false
	}
	return cloneBox(b, call), true
}

// downgrade returns one more weak handle to b, or nil if b is.
//
//go:noinline
func downgrade[T any](b *box[T], call string) Weak[T] {
	addWeak(b, call)
	return Weak[T]{core.Weak(b, call)}
}

// tracked is track.On for generic code. That is compiled in the user's package, which
// can inline this package's functions, but not those of a package that it does not import.
func tracked() bool { return track.On() }
