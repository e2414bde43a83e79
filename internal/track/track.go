// Package track is the channel from packages cactus and arc to the diagnostics.
// While nothing watches, they only read one global, in [On].
package track

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A Box is a box of any type, of either package. It is comparable, and == is
// identity. Type and Tickets are safe from any goroutine, and so is every method
// of an Arc's box. The others of an Rc's belong to the goroutine that is using its graph.
type Box interface {
	graph.Box
	// Type returns the type of the value.
	Type() reflect.Type
	// Value returns a pointer to the value, which may be read only inside Borrow.
	Value() any
	// Alive reports whether the box has not been tombstoned.
	Alive() bool
	// HasValue reports whether the box is alive or dying.
	HasValue() bool
	// Handles returns the number of strong handles.
	Handles() int
	// Weaks returns the number of Weak handles, which leaves out the watches.
	Weaks() int
	// Vertex returns the link block, or nil if the box has none. It may be read
	// only inside Locked, of this box or of one that links connect it with.
	Vertex() *graph.Vertex
	// Locked calls f with the link block, or nil, while no link in the box's
	// graph changes and no linked box dies. Counts of handles still change: one
	// that has just fallen to zero may not have been collected yet. f must run
	// no user code, and call neither Locked nor Borrow.
	Locked(f func(*graph.Vertex))
	// WithVertex is Locked, and first gives a box that is not dead a link block.
	WithVertex(f func(*graph.Vertex))
	// Borrow calls f, and keeps the value alive meanwhile, unless it is not
	// alive. If others let go of an Arc's value during f, Borrow drops it.
	Borrow(f func()) (alive bool)
	// Tickets returns the strong handles not yet released, oldest first, if [Debug].
	Tickets() []*Ticket
	// Book returns the box's history, which is nil unless [Debug].
	Book() *Book
}

// An ArcBox is a box of package arc, which any goroutine may read.
type ArcBox interface {
	Box
	graph.SealBox
	// References returns those of the value's Count, and whether it has one. It is
	// for use inside Locked, on a box that is alive.
	References() (n int, counted bool)
}

// IsArc reports whether b is an [ArcBox].
func IsArc(b Box) bool {
	_, ok := b.(ArcBox)
	return ok
}

// BoxAt returns the box that v stands for, or nil if v is dead.
func BoxAt(v *graph.Vertex) Box {
	b, _ := v.Box().(Box)
	return b
}
