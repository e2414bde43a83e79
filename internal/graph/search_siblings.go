package graph

// In a tree with parent links, a node's children are its owners. So a search along a
// row of siblings spreads into every subtree that it passes, although the row is the
// only way out. Siblings can be told from the rest: they own each other both ways,
// and all own one vertex, their shared parent. A long search therefore guesses which
// child of the orphan that is, and sends a reader ahead along the vertices that own it.

// rowAdoptions is how many links any member of a row has from its neighbours. A shared
// parent has more.
const rowAdoptions = 2

// followSiblings reads about budget entries, and reports whether it has rescued the orphan.
func (s *search) followSiblings(budget int) bool {
	for s.shared != nil {
		queued := s.queue.len
		if s.readAhead(&s.sibling, s.shared, budget) {
			return true
		}
		s.jumbled = s.jumbled || s.queue.len > queued
		if s.sibling < s.queue.len {
			break
		}
		s.shared, s.sibling = s.orphan.sharedChild(s.shared.adoptions), 0
	}
	return false
}

// sharedChild returns the one-way child of v that has the fewest adoptions above floor,
// or nil. A child with more, such as the document of every node, marks a row less well.
func (v *Vertex) sharedChild(floor int32) (best *Vertex) {
	for i := range min(v.tableLen(), 2*inlineLen) {
		e := v.newestEntry(i)
		if u := e.peer; e.count() > 0 && !e.isOwner() && u.adoptions > floor && (best == nil || u.adoptions < best.adoptions) {
			best = u
		}
	}
	return best
}

// leadsToSibling reports whether e is for a two-way neighbour that is shared, or owns it.
func (e entry) leadsToSibling(shared *Vertex) bool {
	return e.count() > 0 && (e.peer == shared || e.peer.Owns(shared))
}
