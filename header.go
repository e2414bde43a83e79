package cactus

import (
	"math"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A header is the part of a box that knows no type. A method that may have to run,
// zero or name the value is also given the whole box, as b.
//
// Each count carries one flag in its sign bit, so that a fast path tests state
// and count in one comparison.
type header struct {
	track.Ledger               // no size, unless built with cactusdebug
	handles      int32         // Rc handles; flagged from the tombstone on
	weaks        int32         // Weak handles; flagged while there is no value
	vertex       *graph.Vertex // nil until the box's first adoption
}

const (
	flag     = math.MinInt32
	closer   = 1 << 30 // in weaks: the destructor is the method Close
	maxCount = graph.MaxCount
)

func (h *header) IsAlive() bool         { return h != nil && h.handles >= 0 }
func (h *header) HasValue() bool        { return h != nil && !h.isEmpty() }
func (h *header) Handles() int          { return int(h.handles &^ flag) }
func (h *header) Weaks() int            { return int(h.weaks & maxCount) }
func (h *header) Vertex() *graph.Vertex { return h.vertex }
func (h *header) isEmpty() bool         { return h.weaks < 0 }

// A graph of Rcs has no lock, and no other goroutine that could drop a value.
func (h *header) Locked(_ track.Box, f func(*graph.Vertex))     { f(h.vertex) }
func (h *header) WithVertex(b track.Box, f func(*graph.Vertex)) { f(h.needVertex(b)) }

func (h *header) Borrow(_ track.Box, f func()) {
	if h.IsAlive() {
		f()
	}
}

// isForgotten reports whether the box is dead, and nothing has a link to it.
func (h *header) isForgotten() bool { return h.vertex == nil && h.isEmpty() }

func (h *header) adoptions() int {
	if h.vertex == nil {
		return 0
	}
	return h.vertex.Adoptions()
}

func (h *header) strongCount() int {
	if !h.IsAlive() {
		return 0
	}
	return h.Handles() + h.adoptions()
}

// book is Book for a header that may be nil.
func (h *header) book() *track.Book { return erase.Cast[*track.Book](h) }

func (h *header) weakCount() int {
	if h == nil {
		return 0
	}
	return h.Weaks() + h.vertex.Weaks()
}

// addHandle counts one more handle to b, unless that is nil.
func addHandle(b track.Box, call string) {
	h := headerOf(b)
	switch {
	case h == nil:
		return
	case h.isEmpty():
		panic(core.Misuse(b, call, ErrDropped))
	case h.Handles() == maxCount:
		panic(core.Misuse(b, call, ErrOverflow))
	}
	if h.handles++; h.handles == 1 {
		h.vertex.GainHandle() // it lived without a handle, so it has links
	}
}

// addWeak is addHandle for a weak handle.
func addWeak(b track.Box, call string) {
	switch h := headerOf(b); {
	case h == nil:
	case h.Weaks() == maxCount:
		panic(core.Misuse(b, call, ErrOverflow))
	default:
		h.weaks++
	}
}
