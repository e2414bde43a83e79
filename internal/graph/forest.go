package graph

// The forest is mirrored in a link-cut tree (Sleator and Tarjan), which finds
// a vertex's root in amortized O(log n). Each tree is split into paths, and
// each path is a splay tree ordered by depth. The up field is the splay parent
// or, at the top of a splay tree, the forest parent of the path's highest vertex.
//
// Only root joins paths. Where it is never asked, every path is one vertex,
// and link and cut are a few stores.

// link hangs v, a root, under parent, which is in another tree.
func (v *Vertex) link(parent *Vertex) {
	if v.up != nil {
		v.splay()
	}
	v.parent, v.up = parent, parent
}

// cut makes v, which has a parent, the root of its own tree.
func (v *Vertex) cut() {
	if !v.isSplayTop() {
		v.splay()
	}
	if above := v.left; above != nil {
		above.up, v.left = v.up, nil
	}
	v.parent, v.up = nil, nil
}

// root returns the root of v's tree.
func (v *Vertex) root() *Vertex {
	var top *Vertex
	steps := 0
	for u := v; u != nil; top, u = u, u.up {
		u.splay()
		u.right = top
		steps++
	}
	// v itself is left unsplayed: a dying ring asks once, and would gain nothing.
	for ; top.left != nil; top = top.left {
		steps++
	}
	top.splay()
	countSteps(steps)
	return top
}

// isSmallLeaf reports whether a glance shows that v is no vertex's parent.
func (v *Vertex) isSmallLeaf() bool {
	for i := range v.inline {
		if e := &v.inline[i]; e.count() > 0 && e.peer.parent == v {
			return false
		}
	}
	return v.spill == nil
}

func (v *Vertex) isSplayTop() bool {
	return v.up == nil || v.up.left != v && v.up.right != v
}

// splay brings v to the top of its splay tree.
func (v *Vertex) splay() {
	steps := 0
	for ; !v.isSplayTop(); steps++ {
		if p := v.up; !p.isSplayTop() {
			if (p.left == v) == (p.up.left == p) {
				p.rotate()
			} else {
				v.rotate()
			}
		}
		v.rotate()
	}
	countSteps(steps)
}

// rotate lifts v above its splay parent.
func (v *Vertex) rotate() {
	p := v.up
	g := p.up
	if g != nil {
		switch p {
		case g.left:
			g.left = v
		case g.right:
			g.right = v
		}
	}
	var inner *Vertex
	if p.left == v {
		inner = v.right
		p.left, v.right = inner, p
	} else {
		inner = v.left
		p.right, v.left = inner, p
	}
	if inner != nil {
		inner.up = p
	}
	p.up, v.up = v, g
}
