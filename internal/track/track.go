// Package track is the channel from packages cactus and arc to the tools. While no tool
// is on, they only read one global, in [On]. The files named debug keep the history of
// each box and handle, and are built only with the tag cactusdebug.
package track

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A Box is a *box[T] of either package, and == is identity. Each method is compiled
// again for each T, so there are few. A nil pointer still has Value and Header.
type Box interface {
	graph.Box
	// Header returns the part of the box that knows no type.
	Header() Header
	// Zero zeroes the value, and forgets its drop function.
	Zero()
}

// A Header has the counts and the links of a box, which its methods are given as b if
// they need it. Book is safe from any goroutine, and so is every method of an Arc's
// header. The others of an Rc's belong to the goroutine that is using its graph.
type Header interface {
	// IsAlive reports whether the box has not been tombstoned. If it were named Alive,
	// the linker would keep that method of each handle, link and ref of each type.
	IsAlive() bool
	// HasValue reports whether the box is alive or dying.
	HasValue() bool
	// Handles returns the number of strong handles.
	Handles() int
	// Weaks returns the number of Weak handles, which leaves out the watches.
	Weaks() int
	// Vertex returns the vertex, or nil if the box has none. It may be read
	// only inside Locked, of this box or of one that links connect it with.
	Vertex() *graph.Vertex
	// RcVertex is Vertex for the box of an Rc, and nil for any other, or for a nil
	// pointer. Unless b is nil, it makes a vertex if need be, and is nil without a value.
	RcVertex(b Box) *graph.Vertex
	// Locked calls f with the vertex, or nil, while no link in the box's
	// graph changes and no linked box dies. Counts of handles still change: one
	// that has just fallen to zero may not have been collected yet. f must run
	// no user code, and call neither Locked nor Borrow.
	Locked(b Box, f func(*graph.Vertex))
	// WithVertex is Locked, and first gives a box that is not dead a vertex.
	WithVertex(b Box, f func(*graph.Vertex))
	// Borrow calls f, and keeps the value alive meanwhile, unless it is not
	// alive. If others let go of an Arc's value during f, Borrow drops it.
	Borrow(b Box, f func())
	// Book returns the box's history, which is nil unless [Debug].
	Book() *Book
}

// An ArcHeader is a header of package arc.
type ArcHeader interface {
	Header
	graph.SealBox
	// IsCounted reports whether the box is that of a Count.
	IsCounted() bool
	// References returns those of the Count. It is for use inside Locked, on a box
	// that is alive.
	References() int
}

// IsArc reports whether b is of package arc.
func IsArc(b Box) bool {
	_, ok := b.Header().(ArcHeader)
	return ok
}

// BoxType returns the T of b. It is safe from any goroutine.
func BoxType(b Box) reflect.Type { return reflect.TypeOf(b.Value()).Elem() }

// Type is BoxType, except for the box of a Count, which has a pointer to its value.
func Type(b Box) reflect.Type {
	if h, ok := b.Header().(ArcHeader); ok && h.IsCounted() {
		return BoxType(b).Elem()
	}
	return BoxType(b)
}

// BoxAt returns the box that v stands for, or nil if v is dead.
func BoxAt(v *graph.Vertex) Box {
	b, _ := v.Box().(Box)
	return b
}
