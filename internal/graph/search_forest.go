package graph

// The forest is mirrored in a link-cut tree (Sleator and Tarjan), which finds
// a vertex's root in amortized O(log n). Each tree is split into paths, and
// each path is a splay tree of annexes, ordered by depth. At the top of one,
// above is the parent of the path's highest vertex.
//
// A vertex without an annex is a path by itself, and only root joins paths. So
// where that is never asked, link and cut are one store each.

// link hangs v from parent, which is not in v's subtree. A member takes its knot along, and
// becomes the gate.
func (v *Vertex) link(parent *Vertex) {
	if v.annex == nil && v.state&knotted == 0 {
		v.parent = parent
	} else {
		v.linkSlow(parent)
	}
}

// cut makes v, or its knot, a root. It leaves v tight.
func (v *Vertex) cut() {
	if v.annex == nil && v.state&(knotted|loose) == 0 {
		v.parent = nil
	} else {
		v.linkSlow(nil)
	}
}

func (v *Vertex) linkSlow(parent *Vertex) {
	if parent == nil {
		v.Tighten()
	}
	if v.is(knotted) {
		v.knot().hang(v, parent)
		return
	}
	if v.annex != nil {
		v.annex.hang(parent)
	}
	v.parent = parent
}

// hang starts a path at a, and hangs it from parent.
func (a *annex) hang(parent *Vertex) {
	if a.vertex.is(inLane) {
		a.vertex.leaveLane()
	}
	a.splay()
	if higher := a.left; higher != nil {
		higher.up, higher.above, a.left = nil, a.above, nil
	}
	a.above = parent
}

// endPath makes a, which is at the top of its splay tree, the last of its path.
func (a *annex) endPath() {
	if lower := a.right; lower != nil {
		lower.up, lower.above, a.right = nil, a.vertex, nil
		if a.skips {
			next := lower.first()
			next.above = next.vertex.parent
		}
	}
	a.skips = false
}

// root returns the root of v's tree.
//
// Each vertex pays for one simple walk past it, which costs less than a place in
// the link-cut tree. A ring that dies asks once, and so never builds that.
func (v *Vertex) root() *Vertex {
	steps := 0
	for ; v.parent != nil && !v.is(walked|inLane); v = v.parent {
		v.state |= walked
		steps++
	}
	countSteps(steps)
	if v.parent == nil {
		return v
	}
	return v.rootByPaths()
}

func (v *Vertex) rootByPaths() *Vertex {
	var top *annex
	steps := 0
	for u := v; u != nil; u = top.above {
		skips := u.is(inLane)
		if skips {
			u = u.lane().above
		}
		a := u.needAnnex()
		a.splay()
		a.endPath()
		if top != nil {
			a.right, a.skips = top, skips
			top.up, top.above = a, nil
		}
		top = a
		steps++
	}
	for ; top.left != nil; top = top.left {
		steps++
	}
	top.splay()
	countSteps(steps)
	return top.vertex
}

// isSmallLeaf reports whether a glance shows that v is no vertex's parent.
func (v *Vertex) isSmallLeaf() bool {
	for i := range inlineLen {
		if v.links[i] >= oneLink && (v.peers[i].parent == v || v.peers[i].is(gate)) {
			return false
		}
	}
	return !v.is(spilled)
}

// splay brings a to the top of its splay tree.
func (a *annex) splay() {
	steps := 0
	for ; a.up != nil; steps++ {
		if a.up.up != nil {
			a.pivot().rotate()
		}
		a.rotate()
	}
	countSteps(steps)
}

// pivot returns the annex to rotate first when a is lifted by two levels.
func (a *annex) pivot() *annex {
	if p := a.up; (p.left == a) == (p.up.left == p) {
		return p
	}
	return a
}

// rotate lifts a above its splay parent.
func (a *annex) rotate() {
	p := a.up
	g := p.up
	switch {
	case g == nil:
		a.above, p.above = p.above, nil
	case g.left == p:
		g.left = a
	default:
		g.right = a
	}
	var inner *annex
	if p.left == a {
		inner = a.right
		p.left, a.right = inner, p
	} else {
		inner = a.left
		p.right, a.left = inner, p
	}
	if inner != nil {
		inner.up = p
	}
	p.up, a.up = a, g
}
