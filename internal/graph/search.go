package graph

const (
	// firstBudget is how many entries a search reads before it also looks down.
	firstBudget = 64
	// firstSlice is how many entries of one table are read in its first turn.
	firstSlice = 8
)

// A visit is one turn at reading a vertex's table. A long table is read in
// slices that double, each queued anew, so that a hub cannot hold up the rest.
type visit struct {
	vertex *Vertex
	from   int32 // the visit that found vertex, or -1
	start  int32 // the entries read in earlier turns
}

// end returns where this turn stops in a table of n entries.
func (t visit) end(n int32) int32 { return t.start + min(n-t.start, max(firstSlice, t.start)) }

// A search goes breadth-first from an orphan along back links, to find an
// owner outside the orphan's tree. All that it has queued is in that tree, so
// the orphan reaches it, and it reaches the orphan: if the queue runs out, it
// has exactly the orphan's cycle, and nothing else owns any of it.
type search struct {
	orphan, safe *Vertex
	queue        list[visit]
	next         int     // the first visit not yet made
	ahead        int     // the same for runAhead, or 0 until the search meets a lane
	sibling      int     // the same for followSiblings
	shared       *Vertex // what the orphan's siblings may all own, or nil
	jumbled      bool    // followSiblings or followTrail has queued a visit
	hopped       bool    // a visit was found from the other end of a lane
	cutHeld      bool    // a held vertex was cut from the orphan's tree

	bill
	met      *knot // the search has stopped at this knot, and has rescued nothing
	isHolder bool  // its collection began with the first handle of a value, and so with no edit
	hadKnot  bool  // a knot has failed to rescue the orphan
}

// rescue gives orphan a parent or an anchor, or returns false with its cycle in s.queue,
// still marked as seen.
//
// isTurn says that the orphan has waited for its turn in a collection.
func (s *search) rescue(orphan, safe *Vertex, isTurn bool) bool {
	if orphan.is(sealed) && orphan.anchor() {
		return true
	}
	if s.orphan, s.safe = orphan, safe; orphan.adoptions == 0 && !orphan.is(knotted) {
		s.begin()
		return false
	}
	s.bill = bill{wayIn: orphan}
	if s.hadKnot = orphan.is(knotted); s.hadKnot && s.rescueKnot() {
		return true
	}
	budget, ok := s.hunt()
	if s.met != nil {
		if s.hadKnot = true; s.joinKnot() {
			return true
		}
		budget, ok = s.hunt()
	}
	if ok && (budget >= rentBudget || s.rent > 0) {
		s.payRent(budget, s.rate(isTurn))
	}
	return ok
}

// hunt is the search itself, on a budget that doubles. It returns the last.
func (s *search) hunt() (budget int, ok bool) {
	s.shared, s.cutHeld = nil, false
	s.begin()
	if s.orphan.is(eager) && s.followTrail() {
		s.endRound(0, false)
		return 0, true
	}
	for budget := firstBudget; ; budget *= 2 {
		if budget == 2*firstBudget {
			s.shared = s.orphan.sharedChild(rowAdoptions)
		}
		long, ahead := budget > firstBudget, aheadRate*budget
		if s.followSiblings(ahead) || s.ahead > 0 && s.runAhead(ahead) || s.lookBack(budget, long) {
			s.endRound(budget, s.cutHeld && long)
			return budget, true
		}
		switch exhausted := s.next == s.queue.len; {
		case exhausted && s.ahead == 0 && !s.jumbled:
			return budget, false
		case exhausted:
			s.beginWithoutLanes()
		case s.prune(budget / 4):
			// Some of what was seen may have left the tree.
			s.endRound(budget, s.cutHeld)
			s.begin()
			if s.followTrail() {
				s.endRound(budget, s.cutHeld)
				return budget, true
			}
		}
	}
}

func (s *search) begin() {
	s.queue.len, s.next, s.ahead, s.sibling = 0, 0, 0, 0
	s.jumbled, s.hopped = false, false
	s.orphan.state |= seen
	s.queue.push(visit{vertex: s.orphan, from: -1})
}

// endRound is unmark for a queue that is not a dead cycle.
func (s *search) endRound(budget int, hunted bool) {
	if budget >= rentBudget {
		s.collectRent()
	}
	s.unmark(hunted)
}

// unmark clears the marks of the search. If it had to hunt for a handle inside
// the orphan's own tree, all that it passed becomes eager.
func (s *search) unmark(hunted bool) {
	for i := range s.queue.len {
		v := s.queue.at(i).vertex
		v.state &^= seen
		if hunted {
			v.state |= eager
		}
	}
}

// lookBack reads about budget entries, and reports whether it has rescued the orphan.
func (s *search) lookBack(budget int, long bool) bool {
	for ; budget > 0 && s.next < s.queue.len; s.next++ {
		v := s.queue.at(s.next).vertex
		if v.is(inLane) && s.ahead <= s.next && s.runAhead(aheadRate*firstBudget) {
			return true
		}
		if v.is(spilled) {
			if s.lookBackSpilled(&budget, long) {
				return true
			}
			continue
		}
		budget -= inlineLen
		countSteps(inlineLen)
		for i := range inlineLen {
			if u := v.peers[i]; v.links[i]&ownerBit != 0 && !u.is(seen) && s.reach(u, v, s.next) {
				return true
			}
		}
	}
	return false
}

// lookBackSpilled makes the next visit, which is to a spill, and charges the
// budget. It reads the owners alone, from the cursor round.
func (s *search) lookBackSpilled(budget *int, long bool) bool {
	t := *s.queue.at(s.next)
	sp := t.vertex.annex.spill
	if long && t.start == 0 {
		sp.shuffleFirst(firstSlice)
	}
	owners, first := sp.entries[sp.firstOwner:], int(sp.cursor-sp.firstOwner)
	end := t.end(int32(len(owners)))
	*budget -= int(end - t.start)
	countSteps(int(end - t.start))
	for k := int(t.start); k < int(end); k++ {
		i := first + k
		if i >= len(owners) {
			i -= len(owners)
		}
		if u := owners[i].peer; u != nil && !u.is(seen) && s.reach(u, t.vertex, s.next) {
			return true
		}
	}
	if int(end) < len(owners) {
		s.queue.push(visit{t.vertex, t.from, end})
	}
	return false
}

// provesLife reports whether u is outside the orphan's tree, or will be once
// toCut, which is held and is u or a near ancestor, has been cut from its parent.
func (s *search) provesLife(u *Vertex) (toCut *Vertex, ok bool) {
	top, firstHeld := u.walkUp(s.safe)
	switch {
	case top.isOutside(s.orphan, s.safe):
	case firstHeld != nil:
		top, toCut = firstHeld, firstHeld
	case top.is(seen):
		return nil, false
	case top.is(inLane) && top.isHeld():
		toCut = top
	default:
		if top = top.root(); top == s.orphan {
			return nil, false
		}
	}
	top.state |= useful
	return toCut, true
}

// reach offers the search u, an owner of v, the vertex of visit from. It reports
// whether that has rescued the orphan, or stopped the search at a knot.
func (s *search) reach(u, v *Vertex, from int) bool {
	u.settle()
	if u.is(held) || u != v.parent && u.parent != v { // or else it is plainly inside
		if toCut, ok := s.provesLife(u); ok {
			s.hang(from, u, toCut)
			return true
		}
	}
	if u.is(knotted) && s.meet(u.knot()) {
		return true
	}
	u.state |= seen
	s.queue.push(visit{vertex: u, from: int32(from)})
	return false
}

// hang puts the path from visit i to the orphan under parent, once it has cut toCut.
func (s *search) hang(i int, parent, toCut *Vertex) {
	top, length := s.queue.at(i).vertex, 0
	// toCut is the better place for rent, if it is in the cycle. A short search pays none, and need not ask.
	if s.wayIn = top; toCut != nil && s.queue.len >= rentBudget/(2*inlineLen) && toCut.root() == s.orphan {
		s.wayIn = toCut
	}
	if s.hopped { // first, since the cut could split a lane that the path crosses
		s.turnTo(i)
	}
	if toCut != nil {
		toCut.cut()
		s.cutHeld = true
	}
	for ; i >= 0; length++ {
		t := s.queue.at(i)
		v := t.vertex
		v.link(parent)
		if v.is(spilled) {
			v.annex.spill.cursor = v.find(parent)
		}
		parent, i = v, int(t.from)
	}
	if length >= minLane && s.needsLanes(length) {
		s.orphan.pave(top)
	}
}
