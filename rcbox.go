package cactus

import (
	"math"
	"reflect"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A box holds one value, after a header of 24 bytes. It is alive, then dying
// (tombstoned, while its cycle's Drops run), then dead (emptied as well).
type box[T any] struct {
	core.Ledger // no size, unless built with cactusdebug
	header
	drop  func(T) // nil means the method Drop, or Close
	value T
}

// A header is the part of a box that does not depend on its type.
//
// Each count carries one flag in its sign bit, so that a fast path tests state
// and count in one comparison.
type header struct {
	handles int32         // Rc handles; flagged from the tombstone on
	weaks   int32         // Weak handles; flagged while there is no value
	vertex  *graph.Vertex // nil until the box's first adoption
}

const (
	flag     = math.MinInt32
	closer   = 1 << 30 // in weaks: the destructor is the method Close
	maxCount = graph.MaxCount
)

func (h *header) Alive() bool    { return h != nil && h.handles >= 0 }
func (h *header) HasValue() bool { return h != nil && !h.isEmpty() }
func (h *header) Handles() int   { return int(h.handles &^ flag) }
func (h *header) Weaks() int     { return int(h.weaks & maxCount) }
func (h *header) isEmpty() bool  { return h.weaks < 0 }

// isForgotten reports whether the box is dead, and nothing holds a link to it.
func (h *header) isForgotten() bool { return h.vertex == nil && h.isEmpty() }

func (h *header) adoptions() int {
	if h.vertex == nil {
		return 0
	}
	return h.vertex.Adoptions()
}

// isUnique reports whether one handle is the only strong reference.
func (h *header) isUnique() bool { return h != nil && h.handles == 1 && h.adoptions() == 0 }

func (h *header) strongCount() int {
	if !h.Alive() {
		return 0
	}
	return h.Handles() + h.adoptions()
}

func (h *header) weakCount() int {
	if h == nil {
		return 0
	}
	return h.Weaks() + h.vertex.Weaks()
}

func (b *box[T]) Type() reflect.Type { return reflect.TypeFor[T]() }
func (b *box[T]) Value() any         { return &b.value }

func (b *box[T]) Vertex() *graph.Vertex {
	if b == nil {
		return nil
	}
	return b.vertex
}

// A graph of Rcs has no lock, and no other goroutine that could drop a value.
func (b *box[T]) Locked(f func(*graph.Vertex))     { f(b.vertex) }
func (b *box[T]) WithVertex(f func(*graph.Vertex)) { f(b.linked()) }

func (b *box[T]) Borrow(f func()) (alive bool) {
	if alive = b.Alive(); alive {
		f()
	}
	return alive
}

func (b *box[T]) head() *header {
	if b == nil {
		return nil
	}
	return &b.header
}

func (b *box[T]) get(call string) *T {
	if b == nil || b.weaks < 0 {
		if track.Debug && b != nil {
			panic(core.Misuse(b, call, misuse.ErrDropped))
		}
		panic(misuse.Get[T]{Call: call, IsNil: b == nil})
	}
	return &b.value
}

// born returns the first handle to a box that has just got its value.
func (b *box[T]) born(call string) Rc[T] {
	if watched() {
		track.Made(b)
	}
	return Rc[T]{core.Strong(b, call)}
}

// successor returns a box with one handle and b's destructor.
func (b *box[T]) successor(v T) *box[T] {
	return &box[T]{header: header{handles: 1, weaks: b.weaks & closer}, drop: b.drop, value: v}
}

// clone returns one more handle to b, or nil if b is.
func (b *box[T]) clone(call string) Rc[T] {
	switch {
	case b == nil:
		return Rc[T]{}
	case b.isEmpty():
		panic(core.Misuse(b, call, ErrDropped))
	case b.Handles() == maxCount:
		panic(misuse.Of[T](call, ErrOverflow))
	}
	if b.handles++; b.handles == 1 {
		b.vertex.GainHandle() // it lived without a handle, so it has links
	}
	return Rc[T]{core.Strong(b, call)}
}

// downgrade returns one more weak handle to b, or nil if b is.
func (b *box[T]) downgrade(call string) Weak[T] {
	if b == nil {
		return Weak[T]{}
	}
	if b.Weaks() == maxCount {
		panic(misuse.Of[T](call, ErrOverflow))
	}
	b.weaks++
	return Weak[T]{core.Weak(b, call)}
}

// release ends a handle, which the caller has checked that b has.
func (b *box[T]) release(call *graph.Call) {
	if b.handles--; b.handles != 0 {
		return // others are left, or b is tombstoned
	}
	if b.vertex == nil {
		b.dropPlain(call)
		return
	}
	tellUnheld(b.vertex)
	if b.vertex.LoseHandle() && b.collect(call) {
		b.dropPlain(call)
	}
}

// empty makes b dead. Its counts stay, for the handles that are still about.
func (b *box[T]) empty() {
	var zero T
	b.value, b.drop = zero, nil
	b.handles |= flag
	b.weaks |= flag
	if core.Checked {
		core.Emptied(b, &b.value)
	}
}

// watched and listed are track.On and track.Listed for generic code, which is compiled in the user's package
// and there inlines only what this package's other functions use.
func watched() bool { return track.On() }
func listed() bool  { return track.Listed() }

// tellUnheld comes before each Unhold.
func tellUnheld(v *graph.Vertex) {
	if watched() {
		track.Unhandled(v)
	}
}
