package graph

const (
	// shortWalk is how many parents are read before the link-cut tree is asked.
	shortWalk = 8
	// firstBudget is how many entries a search reads before it also looks down.
	firstBudget = 64
	// firstSlice is how many entries of one table are read in its first turn.
	firstSlice = 8
)

// An orphan is a vertex with no parent that is not held: the one root that
// proves nothing. It gets a parent again, or its cycle is unreachable.

// rescueNearby gives the orphan v a parent if its own table shows one. safe,
// if not nil, is known to be outside v's tree.
func (v *Vertex) rescueNearby(safe *Vertex) bool {
	if v.spill != nil {
		return false
	}
	var owner *Vertex
	leaf := true
	for i := range v.inline {
		e := &v.inline[i]
		u := e.peer
		if u == nil {
			continue
		}
		if u.parent == v {
			if u.is(held) {
				u.cut()
			} else {
				leaf = false
			}
		}
		if e.isOwner() && (owner == nil || u.is(held) && owner.parent != nil) {
			owner = u
		}
	}
	if owner == nil {
		return false
	}
	if !leaf && owner.parent != nil {
		if !owner.is(held) {
			return false
		}
		if end, _ := owner.walkUp(safe); !end.isOutside(v, safe) {
			owner.cut()
		}
	}
	v.link(owner)
	return true
}

// walkUp reads a few of v's ancestors, and stops early at one that is plainly
// inside or outside the orphan's tree. It also returns the first held vertex
// before that.
func (v *Vertex) walkUp(safe *Vertex) (end, firstHeld *Vertex) {
	for i := 0; i < shortWalk && v.parent != nil && v != safe && !v.is(seen); i++ {
		if firstHeld == nil && v.is(held) {
			firstHeld = v
		}
		v = v.parent
	}
	return v, firstHeld
}

func (v *Vertex) isOutside(orphan, safe *Vertex) bool {
	return v == safe || v.parent == nil && v != orphan
}

// A visit is one turn at reading a vertex's table. A long table is read in
// slices that double, each queued anew, so that a hub cannot hold up the rest.
type visit struct {
	vertex *Vertex
	from   int32 // the visit that found vertex, or -1
	start  int32 // the entries read in earlier turns
}

// end returns where this turn stops in a table of n entries.
func (t visit) end(n int) int { return min(n, int(t.start)+max(firstSlice, int(t.start))) }

// A search goes breadth-first from an orphan along back links, to find an
// owner outside the orphan's tree. All that it has queued is in that tree, so
// the orphan reaches it, and it reaches the orphan: if the queue runs out, it
// holds exactly the orphan's cycle, and nothing else owns any of it.
type search struct {
	orphan, safe *Vertex
	queue        list[visit]
	next         int  // the first visit not yet made
	cutHeld      bool // a held vertex was cut from the orphan's tree
}

// rescue gives orphan a parent, or returns false with its cycle in s.queue,
// still marked as seen.
func (s *search) rescue(orphan, safe *Vertex) bool {
	s.orphan, s.safe, s.cutHeld = orphan, safe, false
	s.begin()
	if orphan.adoptions == 0 {
		return false
	}
	if orphan.is(eager) && s.followTrail() {
		s.unmark(false)
		return true
	}
	for budget := firstBudget; ; budget *= 2 {
		if long := budget > firstBudget; s.lookBack(budget, long) {
			s.unmark(s.cutHeld && long)
			return true
		}
		if s.next == s.queue.len {
			return false
		}
		if s.prune(budget / 2) {
			// Some of what was seen may have left the tree.
			s.unmark(s.cutHeld)
			s.begin()
			if s.followTrail() {
				s.unmark(s.cutHeld)
				return true
			}
		}
	}
}

func (s *search) begin() {
	s.queue.len, s.next = 0, 0
	s.orphan.state |= seen
	s.queue.push(visit{vertex: s.orphan, from: -1})
}

// unmark clears the marks of the search. If it had to hunt for a handle inside
// the orphan's own tree, all that it passed becomes eager.
func (s *search) unmark(hunted bool) {
	for i := range s.queue.len {
		v := s.queue.at(i).vertex
		if v.state &^= seen; hunted {
			v.state |= eager
		}
	}
}

// lookBack reads about budget entries, and reports whether it has rescued the orphan.
func (s *search) lookBack(budget int, long bool) bool {
	for ; budget > 0 && s.next < s.queue.len; s.next++ {
		t := *s.queue.at(s.next)
		owners, first := t.vertex.inline[:], 0
		if sp := t.vertex.spill; sp != nil {
			if long && t.start == 0 {
				sp.shuffleFirst(firstSlice)
			}
			owners, first = sp.entries[sp.firstOwner:], int(sp.cursor-sp.firstOwner)
		}
		end := t.end(len(owners))
		budget -= end - int(t.start)
		countSteps(end - int(t.start))
		for k := int(t.start); k < end; k++ {
			i := first + k
			if i >= len(owners) {
				i -= len(owners)
			}
			if e := owners[i]; e.isOwner() && !e.peer.is(seen) && s.reach(e.peer, s.next) {
				return true
			}
		}
		if end < len(owners) {
			s.queue.push(visit{t.vertex, t.from, int32(end)})
		}
	}
	return false
}

// provesLife reports whether u is outside the orphan's tree, which it brings
// about if u or a near ancestor is held.
func (s *search) provesLife(u *Vertex) bool {
	top, firstHeld := u.walkUp(s.safe)
	switch {
	case top.isOutside(s.orphan, s.safe):
	case firstHeld != nil:
		top, s.cutHeld = firstHeld, true
		top.cut()
	case top.is(seen):
		return false
	default:
		if top = top.root(); top == s.orphan {
			return false
		}
	}
	top.state |= relied
	return true
}

// reach offers the search u, an owner of visit from. It reports whether that has
// rescued the orphan.
func (s *search) reach(u *Vertex, from int) bool {
	plainlyInside := u == s.queue.at(from).vertex.parent && !u.is(held)
	if !plainlyInside && s.provesLife(u) {
		s.hang(from, u)
		return true
	}
	u.state |= seen
	s.queue.push(visit{vertex: u, from: int32(from)})
	return false
}

// hang puts the path from visit i to the orphan under parent.
func (s *search) hang(i int, parent *Vertex) {
	for i >= 0 {
		t := s.queue.at(i)
		v := t.vertex
		if v.parent != nil {
			v.cut()
		}
		v.link(parent)
		if v.spill != nil {
			v.spill.cursor = v.find(parent)
		}
		parent, i = v, int(t.from)
	}
}
