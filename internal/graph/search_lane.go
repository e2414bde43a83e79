package graph

// In a long row of vertices that own each other both ways, one edit can leave the
// forest pointing the wrong way along the whole row, and the next edit turn it back.
// So a long search records such a row as a lane: a path of the forest that can be
// crossed, and turned round, in amortized O(log n).
//
//   - Each member of a lane is the parent of the next, and the two own each other.
//   - Only the first member records its parent, which is in no lane. The others
//     have alongLane in its place, since their parents change with every turn.
//   - The members' annexes are a splay tree, as those of a path in search_forest.go are.
//     But they are no part of the link-cut tree, which skips from below a lane to
//     the parent of its first member, and so never splits it.
//
// A member leaves its lane before it loses its parent, or a link to a neighbour,
// or its life. A lane adds no link, so nothing outside the forest knows of it.

// minLane is the shortest path that a search records. Tests lower it.
var minLane = 24

// alongLane is never written, and is neither held nor a root.
var alongLane = &Vertex{parent: new(Vertex)}

func bothInLanes(a, b *Vertex) bool { return a.state&b.state&inLane != 0 }

// splayInLane is splay for a member of a lane.
func (a *annex) splayInLane() {
	steps := 0
	for ; a.up != nil; steps++ {
		p := a.up
		if p.up != nil {
			p.up.unflip()
		}
		p.unflip()
		a.unflip()
		if p.up != nil {
			a.pivot().rotate()
		}
		a.rotate()
	}
	a.unflip()
	countSteps(steps)
}

// unflip passes a pending reversal of a's subtree down to its children.
func (a *annex) unflip() {
	if !a.flipped {
		return
	}
	a.left, a.right, a.flipped = a.right, a.left, false
	if a.left != nil {
		a.left.flipped = !a.left.flipped
	}
	if a.right != nil {
		a.right.flipped = !a.right.flipped
	}
}

// first brings the first annex of a splay tree to its top, where a is now.
func (a *annex) first() *annex {
	for a.unflip(); a.left != nil; a.unflip() {
		a = a.left
	}
	a.splayInLane()
	return a
}

// last is like first, for the last annex.
func (a *annex) last() *annex {
	for a.unflip(); a.right != nil; a.unflip() {
		a = a.right
	}
	a.splayInLane()
	return a
}

// lane returns the top of the splay tree of the member v's lane.
func (v *Vertex) lane() *annex {
	v.annex.splayInLane()
	return v.annex
}

// laneStart returns the first member of v's lane, or v if it is in none.
func (v *Vertex) laneStart() *Vertex {
	if v.parent != alongLane {
		return v
	}
	return v.lane().first().vertex
}

// leaveLane splits the lane at the member v, which it leaves out of both parts.
// Every vertex keeps its parent.
func (v *Vertex) leaveLane() {
	a := v.lane()
	a.above.stopSkipping()
	v.state &^= inLane
	if lower := a.right; lower != nil {
		lower.up, lower.above, a.right = nil, v, nil
		lower.first().vertex.parent = v
	}
	if higher := a.left; higher != nil {
		higher.up, higher.above, a.left = nil, a.above, nil
		v.parent = higher.last().vertex
		a.above = v.parent
	}
}

// stopSkipping says that a lane which hangs from v is about to change.
func (v *Vertex) stopSkipping() {
	if a := v.annex; a != nil && a.skips {
		a.splay()
		a.endPath()
	}
}

// crossLane makes end the root in the place of v. What lies between the two was
// one lane with both of them, until v was cut.
func (v *Vertex) crossLane(end *Vertex) {
	if a := end.lane(); a.above == v {
		v.stopSkipping()
		a.first().vertex.parent = alongLane
		end.lane().flipped = true
		end.parent = v
	}
	neighbour := end.lane().last().vertex
	end.cut()
	v.link(neighbour)
}

// pave records as lanes all that it can of the path between v and top, which a
// search has just turned. So the path enters each lane at its last member, from a
// vertex that owns that member.
func (v *Vertex) pave(top *Vertex) {
	for v = v.parent.laneStart(); v != top; {
		countSteps(1)
		p := v.parent
		if p != top && v.Owns(p) && v.fitsLane() && p.fitsLane() {
			v.joinParent()
		}
		v = p.laneStart()
	}
}

// fitsLane keeps hubs out of lanes, since startLane looks at every child.
func (v *Vertex) fitsLane() bool {
	if !v.is(spilled) || v.is(inLane) {
		return true
	}
	n := 0
	for range v.Children() {
		if n++; n > scanLimit {
			return false
		}
	}
	return true
}

// joinParent puts v, and the lane that it may start, into its parent's lane.
func (v *Vertex) joinParent() {
	p := v.parent
	if !v.is(inLane) {
		v.startLane()
	}
	v.parent = alongLane
	if !p.is(inLane) {
		p.startLane()
	}
	higher, lower := p.lane(), v.lane()
	higher.right, lower.up, lower.above = lower, higher, nil
}

// startLane makes v a lane by itself.
func (v *Vertex) startLane() {
	a := v.needAnnex()
	a.hang(v.parent)
	a.endPath()
	for child := range v.Children() {
		if child.parent == v && child.is(inLane) {
			child.leaveLane()
		}
	}
	v.state |= inLane
}
