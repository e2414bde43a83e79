package graph

import (
	"context"
	"iter"
)

// MaxCount bounds every count, so that two of them add up within an int32.
const MaxCount = 1<<30 - 1

// A Box is what a vertex stands for. An unreachable cycle goes through each
// stage as a whole before any member enters the next.
type Box interface {
	// Tombstone marks the box as dying.
	Tombstone()
	// Value returns a pointer to the value, without reading it.
	Value() any
	// RunDrop runs the destructor, which is user code. A nil ctx stands for context.Background().
	RunDrop(ctx context.Context) error
	// Clear empties the box. It must keep its vertex only if stillOwned.
	Clear(stillOwned bool)
}

// A Vertex is the record of one box's links. It fills a 96-byte size class.
//
// Between calls, and whenever user code runs, the parent fields form a
// spanning forest that proves every vertex alive: a parent is one of the
// vertex's owners, and a vertex without a parent is held or dead. Lanes and knots
// stand in for parents; see search_lane.go and knot.go.
type Vertex struct {
	parent    *Vertex
	state     state
	adoptions int32 // links to this vertex, counted with their multiplicity

	// The link table, one array for each field of an entry; see table.go.
	links [inlineLen]uint16
	peers [inlineLen]*Vertex
	twins [inlineLen]int32

	annex *annex
	box   Box
}

// An annex has what most vertices never need. A vertex keeps it until it dies.
type annex struct {
	vertex  *Vertex
	spill   *spill // the link table, if the vertex is spilled
	watches *Watch // a ring; see watch.go
	rent    uint32 // see knot_rent.go
	moves   uint16 // the times that the value has moved while it was pinned

	// A place in the link-cut tree over the forest, or in a lane; see search_forest.go and search_lane.go.
	flipped         bool // in a lane: the order of this subtree is yet to be reversed
	skips           bool // the next vertex of this path may hang from a lane in between
	up, left, right *annex
	above           *Vertex
}

func (v *Vertex) needAnnex() *annex {
	if v.annex == nil {
		v.annex = &annex{vertex: v, above: v.parent}
	}
	return v.annex
}

// A state is marks, and three small counters.
type state uint32

const (
	handled     state = 1 << iota // a handle points at the box
	pinned                        // it waits for its turn to be dropped
	dying                         // its cycle's destructors are running
	dead                          // it has been dropped, and links to nothing
	escaped                       // it is dead, yet a destructor gave it an owner
	seen                          // the running search has reached it
	eager                         // it leaves its parent when it gains a handle; see search_eager.go
	useful                        // a search has ended in its tree since it did so
	walked                        // a walk to the root has passed it; see search_forest.go
	spilled                       // its table is in its annex
	remembered                    // something may point at it after its death; see vertex_reuse.go
	view                          // its value is a part of what it owns
	sealed                        // its links no longer change; see seal.go
	anchored                      // sealed links to it prove it alive
	linksSealed                   // it has had sealed links of its own
	inLane                        // see search_lane.go
	knotted                       // it is a member of a knot; see knot.go
	entered                       // it is among the entries of its knot
	gate                          // it is the gate of its knot
	regained                      // it has gained a handle since it got its vertex
	unlinked                      // its parent has unadopted it since then; see knot_rent.go
	loose                         // its box has a phantom; see loose.go

	trail state = 3 << 24 // the inline entry that last led to a handle; see search_eager.go
	idle  state = 7 << 26 // the handles in a row that an eager vertex has had in vain
	wary  state = 3 << 29 // how much its price has risen; see knot_rent.go

	held = handled | pinned | dying | anchored
	// standsIn is the whole state of a vertex that is no box's; see seal_links.go.
	standsIn = dead | sealed
	// lasting are the marks that outlive the tombstone.
	lasting = spilled | remembered | linksSealed
)

func (v *Vertex) is(s state) bool { return v.state&s != 0 }

func (v *Vertex) counter(c state) int       { return int(v.state & c / (c & -c)) }
func (v *Vertex) setCounter(c state, n int) { v.state = v.state&^c | state(n)*(c&-c) }

// Init readies a vertex that the caller has allocated, and that is therefore
// never reused. Its box is alive and has a handle.
func (v *Vertex) Init(b Box) { v.box, v.state = b, handled|remembered }

// SetDying says that the box of v, which is new, takes part in its first link
// while its own destructor runs. The caller ends it with [Vertex.Bury].
func (v *Vertex) SetDying() { v.state = v.state&lasting | dying }

// Box returns what v stands for, or nil once v is dead.
func (v *Vertex) Box() Box { return v.box }

// Adoptions returns the number of links to v.
func (v *Vertex) Adoptions() int { return int(v.adoptions) }

// Handled reports whether GainHandle has come after the last LoseHandle. It is false if v is loose.
func (v *Vertex) Handled() bool { return v.is(handled) }

// GainHandle records that v's box has a handle.
func (v *Vertex) GainHandle() {
	v.state = v.state&^(loose|unlinked) | handled | regained
	if v.state&(eager|knotted) != 0 {
		v.gainHandleSlow()
	}
}

func (v *Vertex) gainHandleSlow() {
	if v.state &^= useful; v.is(knotted) {
		v.enter()
	} else {
		v.leaveParent()
	}
}

// LoseHandle records that v's box has no handle, and reports whether v is an orphan.
func (v *Vertex) LoseHandle() (orphan bool) {
	v.state &^= handled
	return (v.parent == nil || v.is(eager|gate)) && v.loseHandleSlow()
}

// TryLoseHandle is LoseHandle if that is sure to leave no orphan, and reports whether it was.
func (v *Vertex) TryLoseHandle() bool {
	return v != nil && v.parent != nil && !v.is(eager|gate) && !v.LoseHandle()
}

func (v *Vertex) loseHandleSlow() (orphan bool) {
	if v.is(eager) {
		v.wear()
	}
	return v.proof() == nil && v.staysOrphan(nil)
}

// SetView says that v's value is a part of what v owns.
func (v *Vertex) SetView() { v.state |= view }

// IsView reports whether SetView has been called.
func (v *Vertex) IsView() bool { return v.is(view) }

// MoveTo makes v, which has a handle and no owner, stand for another box. It ends
// the watches of the old one, and leaves the end of their links to entries.
func (v *Vertex) MoveTo(b Box, entries *Batch) {
	v.endWatches(entries, true)
	v.box = b
	if v.is(pinned) { // a collection still lists it, and must pass it over
		v.state = v.state&^pinned | remembered
		v.needAnnex().moves++
	}
}

// Unwrap ends v, whose value leaves with no drop. Its only links are those of its
// watches, whose end it leaves to entries.
func (v *Vertex) Unwrap(entries *Batch) {
	v.endWatches(entries, false)
	v.discard()
}

func (v *Vertex) discard() { *v = Vertex{state: dead} }

// Children yields each vertex that v adopts, and how many times, but for its
// sealed links. The links must not change meanwhile.
func (v *Vertex) Children() iter.Seq2[*Vertex, int] {
	return func(yield func(*Vertex, int) bool) {
		for i := range v.tableLen() {
			if e := v.entry(i); e.count() > 0 && !e.peer.isStandIn() && !yield(e.peer, e.count()) {
				return
			}
		}
	}
}

// Owners yields each vertex, other than v, that adopts v. The links must not
// change meanwhile.
func (v *Vertex) Owners() iter.Seq[*Vertex] {
	return func(yield func(*Vertex) bool) {
		for i := range v.tableLen() {
			if e := v.entry(i); e.isOwner() && !yield(e.peer) {
				return
			}
		}
	}
}
