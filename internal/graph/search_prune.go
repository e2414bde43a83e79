package graph

// The reference that keeps an orphan alive can point just below it, and yet be a
// whole ring away along back links. So a long search also prunes the orphan's
// tree: it takes out the vertices that have an obvious proof of their own.

// prune reads about budget entries, and reports whether the tree has lost anything.
func (s *search) prune(budget int) bool {
	pruned := s.safe != nil && s.pruneFromSafe(budget/2)
	return pruned || s.pruneDownwards(budget)
}

// pruneFromSafe looks at the other children of the owner that has just let go
// of the orphan: it may have moved its link further down.
func (s *search) pruneFromSafe(budget int) (pruned bool) {
	n := min(int(s.safe.tableLen()), budget)
	countSteps(n)
	for i := range int32(n) {
		e := s.safe.newestEntry(i)
		if u := e.peer; e.count() > 0 && u.parent != nil && u.parent != s.safe && u.root() == s.orphan {
			u.leaveParent()
			u.link(s.safe)
			pruned = true
		}
	}
	return pruned
}

// pruneDownwards goes breadth-first down the tree.
func (s *search) pruneDownwards(budget int) (pruned bool) {
	var queue list[visit]
	queue.push(visit{vertex: s.orphan})
	for i := 0; budget > 0 && i < queue.len; i++ {
		t := *queue.at(i)
		v := t.vertex
		if v.parent != nil {
			v.settle()
		}
		if v.is(held) && v.parent != nil {
			v.leaveParent()
			pruned, s.cutHeld = true, true
		}
		n := v.tableLen()
		end := t.end(n)
		budget -= int(end - t.start)
		countSteps(int(end - t.start))
		for k := t.start; k < end; k++ {
			e := v.entry(k)
			u := e.peer
			if e.count() > 0 && u.parent == v {
				queue.push(visit{vertex: u})
			} else if e.isOwner() && v.parent != nil && u != v.parent && u.isNearOutside(s.orphan, s.safe) {
				v.leaveParent()
				v.link(u)
				pruned = true
			}
		}
		if end < n {
			queue.push(visit{vertex: v, start: end})
		}
	}
	return pruned
}
