package graph

// A vertex that gains a handle normally keeps its parent, so that Clone and
// Release touch nothing else. But if the root then loses its own handle, the
// search must hunt through the tree for the new one; and where the only handle
// jumps about, it would do so every time.
//
// So a long hunt makes the vertices that it passes eager. An eager vertex that
// gains a handle leaves its parent at once, and lays a trail to itself. It
// stops being eager after a few handles on which no search has relied.
// All of this is a hint: no mark can make a result wrong.

const (
	// maxTrail covers the way between two leaves of any fairly balanced tree.
	maxTrail = 128
	// maxIdle lets a program look at a vertex a few times before it jumps there.
	maxIdle = 8
)

// wear records that the eager v has lost its handle.
func (v *Vertex) wear() {
	idleness := v.counter(idle) + 1
	if v.is(useful) {
		idleness = 0
	} else if idleness == maxIdle {
		idleness = 0
		v.state &^= eager
	}
	v.setCounter(idle, idleness)
}

// leaveParent makes v, which has another proof of life, a root. As far up as
// each child also owns its parent, it tells the parent which owner leads to v.
func (v *Vertex) leaveParent() {
	if v.parent == nil {
		return
	}
	steps := 0
	for u := v; u.parent != nil && !u.is(knotted) && steps < maxTrail; u = u.parent {
		steps++
		if u.is(inLane) { // a trail crosses a lane only from end to end
			if u == v || u.lane().right != nil {
				u.leaveLane()
			}
			u = u.laneStart()
		}
		e := u.entry(u.find(u.parent))
		if e.count() == 0 {
			break
		}
		if u.parent.is(spilled) {
			u.parent.annex.spill.tryFirst(e.twin)
		} else {
			u.parent.setCounter(trail, int(e.twin))
		}
	}
	countSteps(steps)
	v.cut()
}

// followTrail goes depth-first along the trail, which may be stale, and reports
// whether it has rescued the orphan. What it passes joins the queue.
func (s *search) followTrail() bool {
	for v, steps := s.orphan, 0; steps < maxTrail; steps++ {
		countSteps(1)
		e := v.inlineEntry(int32(v.counter(trail)))
		if v.is(spilled) && v.annex.spill.cursor < v.tableLen() {
			e = v.entry(v.annex.spill.cursor)
		}
		u := e.peer
		if !e.isOwner() || u.is(seen) || u.is(inLane) && u.parent != v {
			break
		}
		if s.jumbled = true; s.reach(u, v, s.queue.len-1) {
			return true
		}
		if u.is(inLane) {
			if s.hop(s.queue.len - 1) {
				return true
			}
			u = s.queue.at(s.queue.len - 1).vertex
		}
		v = u
	}
	return false
}
