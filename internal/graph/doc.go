// Package graph records which boxes own which, and drops those that nothing
// held can reach. It knows nothing of handles or types: its caller says when a
// vertex gains its first handle and loses its last, and supplies the stages of
// a drop as a [Box]. docs/algorithm.md follows one graph through every phase.
//
// Only [Vertex.Collect], [Vertex.Bury], [Batch.Collect] and [Work.End] run user code.
// The other calls that can leave a vertex without a proof of life report it as an
// orphan, which the caller must collect before it does anything else.
//
// # The map
//
// The first word of a file's name is its job:
//
//   - table: each vertex's record of its neighbours, and the calls that change links.
//   - search: finding an orphan a new proof of life, or else its dead cycle.
//   - knot: remembering a cycle while the way into it moves, so that it needs no search.
//   - drop: running the destructors of dead cycles, owners first, and ending their links.
//     A cycle pauses for its goroutines, and a debt tells a Registry or a Group when all is over.
//
// The rest serve them all: vertex, seal (links that are only counted), loose (handles that
// are only counted), watch (telling weak maps of a death), list (scratch space) and check
// (for tests).
//
// search.go goes breadth-first along back links, which alone is exact. Each other
// mechanism keeps it short on some shape:
//
//	nearby    takes a parent from within a few steps      most edits; a handle that steps along
//	forest    finds a vertex's root in O(log n)           an owner far down a chain or a ring
//	prune     walks down from the orphan as well          a proof just below it, but a ring away
//	eager     makes a handle a root as soon as it comes   the only handle jumps among edits
//	lane      turns a two-way path round in O(log n)      a long list that an edit cuts for a moment
//	ahead     hops from lane to lane, past the rest       such a list, whose nodes have other owners
//	siblings  keeps to the vertices with one parent link  a list of siblings with large subtrees
//
// A hub, which is a vertex with many owners, is read in slices; see [visit] and [spill].
package graph
