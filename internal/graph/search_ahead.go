package graph

// A search that has met a lane sends a second reader ahead through its queue. That
// one hops across lanes, and passes over what is unlikely to continue a row: the
// inside of a lane, and a hub's one-way owners, such as a node's many children.
// The search itself still reads everything, so this cannot make a result wrong.

const (
	// aheadRate is how many entries are read ahead for each that the search reads.
	aheadRate = 8
	// skimRate is how many entries of a spill count as one, since most are passed over.
	skimRate = 16
)

// runAhead reads about budget entries, and reports whether it has rescued the orphan.
func (s *search) runAhead(budget int) bool {
	s.ahead = max(s.ahead, s.next)
	return s.readAhead(&s.ahead, nil, budget)
}

// readAhead is runAhead from visit *next on. If shared is not nil, it keeps to the
// vertices that own it.
func (s *search) readAhead(next *int, shared *Vertex, budget int) bool {
	for ; *next < s.queue.len; *next++ {
		t := *s.queue.at(*next)
		v := t.vertex
		if t.start > 0 || shared != nil && !v.Owns(shared) {
			continue
		}
		if v.is(inLane) && s.hop(*next) {
			return true
		}
		first, end := v.firstOwner(), v.tableLen()
		cost := inlineLen + int(end-first)/skimRate
		if cost > budget {
			break
		}
		budget -= cost
		countSteps(cost)
		for i := first; i < end; i++ {
			e := v.entry(i)
			if v.mayLeadOn(e) && (shared == nil || e.leadsToSibling(shared)) && s.reach(e.peer, v, *next) {
				return true
			}
		}
	}
	return false
}

// mayLeadOn reports whether the reader ahead follows the entry e of v's table.
func (v *Vertex) mayLeadOn(e entry) bool {
	if !e.isOwner() || e.count() == 0 && v.is(spilled) {
		return false
	}
	return !e.peer.is(seen) && !bothInLanes(v, e.peer)
}

// hop queues the ends of the lane that visit i is in, unless an earlier visit has. It
// reports whether one of them has rescued the orphan.
//
// So each lane is crossed from the first of its members that the search has met,
// and no earlier vertex of that path is in it.
func (s *search) hop(i int) bool {
	v := s.queue.at(i).vertex
	first := v.laneStart()
	if first != v && first.is(seen) {
		return false
	}
	for _, end := range [...]*Vertex{first, v.lane().last().vertex} {
		if end.is(seen) {
			continue
		}
		end.state |= seen
		s.queue.push(visit{vertex: end, from: int32(i)})
		s.hopped = true
		end.settle()
		if end.is(held) {
			s.wayIn, s.cutHeld = end, true
			s.turnTo(s.queue.len - 1)
			return true
		}
	}
	return false
}

// turnTo makes the vertex of visit i the root of the orphan's tree, by turning
// round the path along which the search came to it. That ends the search, and
// leaves visit i with no path.
func (s *search) turnTo(i int) {
	next := int32(-1)
	for t := s.queue.at(i); t.from >= 0; t = s.queue.at(i) {
		i, t.from, next = int(t.from), next, int32(i)
	}
	root, length := s.orphan, 0
	for ; next >= 0; length++ {
		t := s.queue.at(int(next))
		if u := t.vertex; u.is(inLane) && !u.Owns(root) {
			root.crossLane(u)
		} else {
			u.cut()
			root.link(u)
		}
		root, next = t.vertex, t.from
	}
	if length > 0 && s.needsLanes(length) {
		s.orphan.pave(root)
	}
}

// needsLanes is false if a trail has led the search, along a path that is short
// enough for a trail to do so again. That is quicker than a lane.
func (s *search) needsLanes(length int) bool { return s.next > 0 || length >= maxTrail/2 }

// beginWithoutLanes takes the cycle that a failed search has found out of its lanes. Then it
// begins again with no reader ahead and no trail, so that the order of drops depends on none.
func (s *search) beginWithoutLanes() {
	s.shared = nil
	for i := range s.queue.len {
		if v := s.queue.at(i).vertex; v.is(inLane) {
			v.leaveLane()
		}
	}
	s.unmark(false)
	s.begin()
}
