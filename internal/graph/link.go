package graph

// Owns reports whether v adopts child.
func (v *Vertex) Owns(child *Vertex) bool {
	i := v.find(child)
	return i >= 0 && v.entry(i).count() > 0
}

// AdoptsAny reports whether v has a child.
func (v *Vertex) AdoptsAny() bool {
	for range v.Children() {
		return true
	}
	return false
}

// Adopt adds n links from v to child. The caller guards against overflow.
func (v *Vertex) Adopt(child *Vertex, n int) {
	child.adoptions += int32(n)
	if i := v.find(child); i >= 0 {
		e := v.entry(i)
		first := e.count() == 0
		e.links += uint32(n)
		if first {
			child.setOwner(e.twin, true)
		}
	} else {
		i = v.insert(entry{peer: child, twin: noTwin, links: uint32(n)})
		if !v.needsTwin(child) {
			return
		}
		twin := child.insert(entry{peer: v, twin: i, links: ownerBit})
		v.entry(i).twin = twin
	}
	// A lone vertex can take any parent now, which spares its release a search.
	if child.parent == nil && child.state&^relied == handled && child != v && child.isSmallLeaf() {
		child.link(v)
	}
}

// Unadopt removes one link from v to child, and drops what that leaves
// unreachable. It reports whether there was such a link.
func (v *Vertex) Unadopt(child *Vertex) bool {
	i := v.find(child)
	if i < 0 || v.entry(i).count() == 0 {
		return false
	}
	if v.unlink(i) && child.parent == v {
		child.cut()
		child.collect(v)
	}
	return true
}

// Replace turns one of v's links to old, which must exist, into a link to
// next, and drops what that leaves unreachable.
func (v *Vertex) Replace(old, next *Vertex) {
	// The old entry goes first, so that a full table need not spill.
	orphaned := v.unlink(v.find(old)) && old.parent == v
	v.Adopt(next, 1)
	if !orphaned || old == next {
		return
	}
	// When a list skips a node, its tail stays proven without a search.
	if next.parent == old {
		next.cut()
		next.link(v)
	}
	old.cut()
	old.collect(v)
}

// unlink removes one link from v to the peer of entry i, and reports whether it
// was the last. It leaves the forest to the caller.
func (v *Vertex) unlink(i int32) (last bool) {
	e := v.entry(i)
	child, twin := e.peer, e.twin
	child.adoptions--
	e.links--
	switch {
	case e.count() > 0:
		return false
	case e.isOwner():
		child.setOwner(twin, false)
	default:
		v.remove(i)
		if twin != noTwin {
			child.remove(twin)
		}
	}
	return true
}
