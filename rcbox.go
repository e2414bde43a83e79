package cactus

import (
	"math"
	"reflect"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A box holds one value, after a header of 24 bytes. It is alive, then dying
// (tombstoned, while its cycle's Drops run), then dead (emptied as well).
type box[T any] struct {
	ledger ledger // no size, unless built with cactusdebug
	header
	drop  func(T) // nil means Dropper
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
	maxCount = graph.MaxCount
)

func (h *header) Alive() bool           { return h != nil && h.handles >= 0 }
func (h *header) Handles() int          { return int(h.handles &^ flag) }
func (h *header) Weaks() int            { return int(h.weaks &^ flag) }
func (h *header) Vertex() *graph.Vertex { return h.vertex }
func (h *header) isEmpty() bool         { return h.weaks < 0 }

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
	return h.Weaks()
}

func (b *box[T]) Type() reflect.Type       { return reflect.TypeFor[T]() }
func (b *box[T]) Value() any               { return &b.value }
func (b *box[T]) Tickets() []*track.Ticket { return b.ledger.Tickets() }

func (b *box[T]) head() *header {
	if b == nil {
		return nil
	}
	return &b.header
}

func (b *box[T]) get() *T {
	if b == nil || b.weaks < 0 {
		panic(getError[T]{b == nil})
	}
	return &b.value
}

// born returns the first handle to a box that has just got its value.
func (b *box[T]) born(call string) Rc[T] {
	if watched() {
		track.Made(b)
	}
	return Rc[T]{b.strongHandle(call)}
}

// clone returns one more handle to b, or nil if b is.
func (b *box[T]) clone(call string) *handle[T] {
	switch {
	case b == nil:
		return nil
	case b.isEmpty():
		panic(misuse[T](call, ErrDropped))
	case b.Handles() == maxCount:
		panic(misuse[T](call, ErrOverflow))
	}
	if b.handles++; b.handles == 1 {
		b.vertex.Hold() // it lived without a handle, so it has links
	}
	return b.strongHandle(call)
}

// downgrade returns one more weak handle to b, or nil if b is.
func (b *box[T]) downgrade(call string) Weak[T] {
	if b == nil {
		return Weak[T]{}
	}
	if b.Weaks() == maxCount {
		panic(misuse[T](call, ErrOverflow))
	}
	b.weaks++
	return Weak[T]{b.weakHandle(call)}
}

// release ends a handle, which the caller has checked that b has.
func (b *box[T]) release() {
	if b.handles--; b.handles != 0 {
		return // others are left, or b is tombstoned
	}
	if b.vertex != nil {
		b.vertex.Unhold()
	} else {
		b.dropPlain()
	}
}

// empty makes b dead. Its counts stay, for the handles that are still about.
func (b *box[T]) empty() {
	var zero T
	b.value, b.drop = zero, nil
	b.handles |= flag
	b.weaks |= flag
}

// watched is track.On for generic code, which is compiled in the user's package
// and there inlines only what this package's other functions use.
func watched() bool { return track.On() }
