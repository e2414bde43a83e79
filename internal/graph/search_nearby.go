package graph

// An orphan is a vertex with no parent that is not held: the one root that
// proves nothing. It gets a parent again, or its cycle is unreachable. Most get
// one here, from what lies within a few steps. In each function, safe is nil or
// known to be outside the orphan's tree.

// shortWalk is how many parents are read before the root is asked for.
const shortWalk = 8

// staysOrphan reports whether v, which has no parent and is tight, needs a search.
func (v *Vertex) staysOrphan(safe *Vertex) bool {
	return !v.is(held|dead) && (v.adoptions == 0 || !v.rescueNearby(safe))
}

// rescueNearby gives the orphan v a parent if its own table shows one.
func (v *Vertex) rescueNearby(safe *Vertex) bool {
	if v.is(spilled | knotted) {
		return false
	}
	var owner *Vertex
	leaf := true
	for i := range inlineLen {
		u := v.peers[i]
		if u == nil {
			continue
		}
		if u.is(loose | gate) {
			if u.Tighten(); u.is(gate) && u.proof() == v {
				return false
			}
		}
		if u.parent == v {
			if u.is(held) {
				u.cut()
			} else {
				leaf = false
			}
		}
		if v.links[i]&ownerBit != 0 && (owner == nil || u.is(held) && owner.parent != nil) {
			owner = u
		}
	}
	switch {
	case owner == nil:
		return false
	case leaf || owner.parent == nil:
	case owner.is(held):
		if end, _ := owner.walkUp(safe); !end.isOutside(v, safe) {
			owner.cut()
		}
	case !owner.isNearOutside(v, safe) && !v.shedChildren(safe):
		return false
	}
	v.link(owner)
	return true
}

// shedChildren gives the children of the orphan v other parents, and reports
// whether it has found one for each. Then any owner will do for v: in a ring
// that gains a node, it need not be traced the whole way round.
func (v *Vertex) shedChildren(safe *Vertex) bool {
	for i := range inlineLen {
		if child := v.peers[i]; child != nil && child.parent == v && !child.moveOutside(v, safe) {
			return false
		}
	}
	return true
}

// moveOutside hangs v under an owner that is plainly outside the orphan's tree,
// if its inline table has one.
func (v *Vertex) moveOutside(orphan, safe *Vertex) bool {
	for i := range inlineLen {
		if u := v.peers[i]; v.links[i]&ownerBit != 0 && u.isNearOutside(orphan, safe) {
			v.link(u)
			return true
		}
	}
	return false
}

// walkUp reads a few of v's ancestors, and stops early at one that is plainly
// inside or outside the orphan's tree, or in a lane. It also returns the first
// held vertex before that.
func (v *Vertex) walkUp(safe *Vertex) (end, firstHeld *Vertex) {
	for i := 0; i < shortWalk && v.parent != nil && v != safe && !v.is(seen|inLane); i++ {
		if v.is(held|loose) && firstHeld == nil && v.isHeld() {
			firstHeld = v
		}
		v = v.parent
	}
	return v, firstHeld
}

func (v *Vertex) isOutside(orphan, safe *Vertex) bool {
	return v == safe || v.parent == nil && v != orphan
}

// isNearOutside reports whether v is at most one step below another root, or
// below safe. Then it is below nothing that was in the orphan's tree and is
// not held.
func (v *Vertex) isNearOutside(orphan, safe *Vertex) bool {
	return v.isOutside(orphan, safe) || v.parent != nil && v.parent.isOutside(orphan, safe)
}
