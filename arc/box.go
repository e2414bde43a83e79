package arc

import (
	"context"
	"sync/atomic"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A box holds one value, after a header of 24 bytes.
//
// The compiler emits each generic function and method again for each T, in each user's
// package. So they only find, run or zero the value, and leave the rest to the header.
type box[T any] struct {
	header header          // first, for package erase; not embedded, which would give each box all its methods
	drop   func(T)         // nil means the method Drop, or Close
	_      [0]atomic.Int64 // on 32 bits, aligns value as new would
	value  T
}

// These methods implement track.Box and graph.SealBox.

func (b *box[T]) Header() track.Header  { return head(b) }
func (b *box[T]) Tombstone()            { b.header.add(dying - linked) }
func (b *box[T]) Zero()                 { b.value, b.drop = *new(T), nil }
func (b *box[T]) Clear(stillOwned bool) { b.header.clear(b, stillOwned) }
func (b *box[T]) Seal() *graph.Seal     { return b.header.Seal() }

func (b *box[T]) Value() any {
	if b == nil {
		return (*T)(nil)
	}
	return &b.value
}

func (b *box[T]) RunDrop(ctx context.Context) (err error) {
	inline(func() {
		isCloser := b.header.load()&closer != 0
		if b.drop != nil {
			b.drop(b.value)
		} else if d, ok := any(&b.value).(cactus.Dropper); ok && !isCloser {
			d.Drop()
		} else {
			err = b.header.runDrop(ctx, b, &b.value, isCloser)
		}
	})
	return err
}

func head[T any](b *box[T]) *header {
	if b == nil {
		return nil
	}
	return &b.header
}

// headerOf returns the header of b, which is nil, a nil pointer or a box of this package.
func headerOf(b track.Box) *header { return erase.PointerIn[header](b) }

// boxAt returns the box whose header is h, which may be nil. like is any box of its type,
// and is usually a nil pointer.
func boxAt(h *header, like track.Box) track.Box { return erase.Repoint(like, h) }

func get[T any](b *box[T], call string) *T {
	if b != nil {
		if atomic.LoadInt64(&b.header.word)&dead != dead {
			return &b.value
		}
		if track.Debug {
			panic(core.Misuse(b, call, misuse.ErrDropped))
		}
	}
	panic(core.NoValue{Call: call, Box: b})
}

// born returns the first handle to a box that has just got its value.
func born[T any](b *box[T], call string) Arc[T] {
	if tracked() {
		track.Made(b)
	}
	if track.Debug {
		core.Born(b, call)
	}
	return Arc[T]{core.Strong(b, call)}
}

// cloneBox returns one more handle to b, or nil if b is.
func cloneBox[T any](b *box[T], call string) Arc[T] {
	inline(func() { addHandle(b, call) })
	return Arc[T]{core.Strong(b, call)}
}

// tryClone is cloneBox for a box that is alive, and returns false for any other.
func tryClone[T any](b *box[T], call string) (Arc[T], bool) {
	if b != nil && b.header.tryAddHandle(b, call) {
		return Arc[T]{core.Strong(b, call)}, true
	}
	return Arc[T]{}, false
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
