// Package graph records which boxes own which, and drops those that nothing
// held can reach. It knows nothing of handles, types or locks: its caller says
// when a vertex gains its first handle and loses its last, and supplies the
// three stages of a drop as a [Box].
//
// docs/algorithm.md follows one graph through every phase.
package graph

import "iter"

// MaxCount bounds every count, so that two of them add up within an int32.
const MaxCount = 1<<30 - 1

// A Box is what a vertex stands for. An unreachable cycle goes through each
// stage as a whole before any member enters the next.
type Box interface {
	// Tombstone marks the box as dying.
	Tombstone()
	// RunDrop runs the destructor. It is the only call that runs user code.
	RunDrop()
	// Clear empties the box. It must keep its vertex only if stillOwned.
	Clear(stillOwned bool)
}

// A Vertex is the link block of one box. It fills a 128-byte size class.
//
// Between calls, and whenever user code runs, the parent fields form a
// spanning forest that proves every vertex alive: a parent is one of the
// vertex's owners, and a vertex without a parent is held or dead.
type Vertex struct {
	parent    *Vertex
	state     state
	trail     uint8 // the inline entry that last led to a handle; see eager.go
	idle      uint8 // the handles in a row that an eager vertex has had in vain
	adoptions int32 // links to this vertex, counted with their multiplicity

	// The link table: inline until it is full, then spill alone.
	spill  *spill
	inline [inlineLen]entry

	// The link-cut tree over the forest; see forest.go.
	up, left, right *Vertex

	box Box
}

type state uint8

const (
	handled state = 1 << iota // a handle points at the box
	pinned                    // it waits for its turn to be dropped
	dying                     // its cycle's destructors are running
	dead                      // it has been dropped, and links to nothing
	escaped                   // it is dead, yet a destructor gave it an owner
	seen                      // the running search has reached it
	eager                     // it leaves its parent when it gains a handle; see eager.go
	relied                    // a search has ended in its tree since it did so

	held = handled | pinned | dying
)

func (v *Vertex) is(s state) bool { return v.state&s != 0 }

// New returns a vertex for a box that has a handle.
func New(b Box) *Vertex { return &Vertex{box: b, state: handled} }

// NewDying returns a vertex for a box that takes part in its first link while
// its own destructor runs. The caller ends it with [Vertex.Bury].
func NewDying(b Box) *Vertex { return &Vertex{box: b, state: dying} }

// Box returns what v stands for, or nil once v is dead.
func (v *Vertex) Box() Box { return v.box }

// Adoptions returns the number of links to v.
func (v *Vertex) Adoptions() int { return int(v.adoptions) }

// Hold records that v's box has gained its first handle.
func (v *Vertex) Hold() {
	v.state |= handled
	if v.is(eager) {
		v.state &^= relied
		v.leaveParent()
	}
}

// Unhold records that v's box has lost its last handle, and drops what that
// leaves unreachable.
func (v *Vertex) Unhold() {
	v.state &^= handled
	if v.is(eager) {
		v.wear()
	}
	if v.parent == nil {
		v.collect(nil)
	}
}

// MoveTo makes v, which has a handle and no owner, stand for another box.
func (v *Vertex) MoveTo(b Box) {
	v.box = b
	v.state &^= pinned
}

// Discard ends v, which has no links, without a drop.
func (v *Vertex) Discard() { *v = Vertex{state: dead} }

// Children yields each vertex that v adopts, and how many times. The links
// must not change meanwhile.
func (v *Vertex) Children() iter.Seq2[*Vertex, int] {
	return func(yield func(*Vertex, int) bool) {
		for _, e := range v.entries() {
			if e.count() > 0 && !yield(e.peer, e.count()) {
				return
			}
		}
	}
}

// Owners yields each vertex, other than v, that adopts v. The links must not
// change meanwhile.
func (v *Vertex) Owners() iter.Seq[*Vertex] {
	return func(yield func(*Vertex) bool) {
		for _, e := range v.entries() {
			if e.isOwner() && !yield(e.peer) {
				return
			}
		}
	}
}
