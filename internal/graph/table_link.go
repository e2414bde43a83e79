package graph

import "github.com/cactus-rc/cactus/internal/misuse"

// OnLinks hears of n new links or, if n is -1, of the end of one, but not of those that end
// with their owner. It is for cactusdebug. A box is nil if it is dead.
var OnLinks = func(owner, child Box, n int) {}

// Owns reports whether v adopts child.
func (v *Vertex) Owns(child *Vertex) bool {
	i := v.find(child)
	return i >= 0 && v.entry(i).count() > 0
}

// Adopt adds n links from v to child. The caller guards against overflow.
func (v *Vertex) Adopt(child *Vertex, n int) {
	if misuse.Debug {
		OnLinks(v.box, child.box, n)
	}
	child.adoptions += int32(n)
	switch i := v.findInline(child); {
	case n != 1 || !v.pairsInline(child):
		v.addLinks(child, n)
	case i < 0:
		if i, twin := v.findInline(nil), child.findInline(nil); i|twin >= 0 {
			v.putInline(i, entry{child, twin, oneLink})
			child.putInline(twin, entry{v, i, ownerBit})
		} else {
			v.addLinks(child, 1)
		}
	case v.links[slot(i)] == ownerBit:
		v.links[slot(i)] += oneLink
		child.links[slot(v.twins[slot(i)])] += ownerBit
	default:
		v.addLinks(child, 1)
	}
	// A lone vertex can take any parent now, which spares its release a search.
	if child.parent == nil && child.state&(held|eager) == handled && child != v && child.isSmallLeaf() {
		child.link(v)
	}
}

// pairsInline reports whether v and child are two inline tables, in no lane or knot. Most edits
// make the first link or end the last between two such, so Adopt and unlink do that themselves.
func (v *Vertex) pairsInline(child *Vertex) bool {
	return (v.state|child.state)&(spilled|dead|inLane|knotted) == 0 && v != child
}

// addLinks enters n links in the tables, whatever their kind.
func (v *Vertex) addLinks(child *Vertex, n int) {
	v.linksChanged()
	if child.is(knotted) && !inOneKnot(v, child) {
		child.enter()
	}
	added := uint32(n) * oneLink
	if i := v.find(child); i >= 0 {
		e := v.entry(i)
		v.setLinks(i, e.links+added)
		if e.count() == 0 {
			child.flipOwner(e.twin)
		}
	} else {
		i = v.insert(entry{peer: child, twin: noTwin, links: added})
		if v.needsTwin(child) {
			v.setTwin(i, child.insert(entry{peer: v, twin: i, links: ownerBit}))
		}
	}
}

// Unadopt removes one link from v to child. It reports whether that leaves child
// an orphan, and whether there was such a link.
func (v *Vertex) Unadopt(child *Vertex) (orphan, ok bool) {
	lost, ok := v.unlink(child)
	if lost {
		child.cut()
		child.state |= unlinked
		return child.staysOrphan(v), true
	}
	return false, ok
}

// Replace turns one of v's links to old into a link to next, which is not old.
// Its results are those of Unadopt; without such a link, it changes nothing.
func (v *Vertex) Replace(old, next *Vertex) (orphan, ok bool) {
	// The old entry goes first, so that a full table need not spill.
	lost, ok := v.unlink(old)
	if !ok {
		return false, false
	}
	v.Adopt(next, 1)
	if !lost {
		return false, true
	}
	// When a list skips a node, its tail stays proven without a search.
	if next.parent == old {
		next.link(v)
	}
	old.cut()
	old.state |= unlinked
	return old.staysOrphan(v), true
}

// unlink removes one link from v to child, if there is one. It reports whether
// child has lost the last link from its parent, and leaves the forest to the caller.
func (v *Vertex) unlink(child *Vertex) (lost, ok bool) {
	if misuse.Debug && v.Owns(child) {
		OnLinks(v.box, child.box, -1)
	}
	i := v.findInline(child)
	if i < 0 || !v.pairsInline(child) {
		return v.removeLink(child)
	}
	switch twin := slot(v.twins[slot(i)]); v.links[slot(i)] {
	case oneLink:
		v.clearSlot(i)
		child.clearSlot(twin)
	case oneLink | ownerBit:
		v.links[slot(i)] = ownerBit
		child.links[twin] -= ownerBit
	default:
		return v.removeLink(child)
	}
	child.adoptions--
	return child.parent == v, true
}

// removeLink is unlink for tables of any kind.
func (v *Vertex) removeLink(child *Vertex) (lost, ok bool) {
	i := v.find(child)
	if i < 0 {
		return false, false
	}
	e := v.entry(i)
	if e.count() == 0 {
		return false, false
	}
	v.linksChanged()
	child.adoptions--
	if e.count() > 1 {
		v.setLinks(i, e.links-oneLink)
		return false, true
	}
	if inOneKnot(v, child) {
		v.knot().untieForEdit()
	}
	if e.isOwner() {
		if bothInLanes(v, child) {
			child.leaveLane()
		}
		v.setLinks(i, ownerBit)
		child.flipOwner(e.twin)
	} else {
		v.remove(i)
		if e.twin != noTwin {
			child.remove(e.twin)
		}
	}
	return child.proof() == v, true
}
