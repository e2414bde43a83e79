package graph

// When the only way into a cycle moves, the orphan must hunt through the cycle for
// the new one. But the cycle has not changed, so a knot remembers it.
//
//   - The members of a knot all reach each other, by links between members. It is untied
//     before any of them ceases to own another.
//   - The knot has a vertex of its own, which is no box's, and is the parent of every member.
//   - In the forest that vertex takes the place of one member, the gate. Either its
//     parent owns the gate, or it is a root and the gate is held.
//   - A member that gains a handle or an owner enters itself in a stack, the entries. It
//     leaves that only when it is known to have no proof of life but other members.
//
// So a gate that is orphaned finds the next among the entries, and no path is turned.
// A knot starts with one member, and grows as it finds owners in its own tree.
// knot_rent.go decides where one starts, and how far it may grow.
type knot struct {
	Box     // nil; it lets vertex lead to the knot
	vertex  Vertex
	gate    *Vertex
	entries []*Vertex
	size    int
	account
}

// knot returns the knot of the member v.
func (v *Vertex) knot() *knot { return v.parent.box.(*knot) }

// proof is v.parent, except that a gate has the parent of its knot.
func (v *Vertex) proof() *Vertex {
	if v.is(gate) {
		return v.parent.parent
	}
	return v.parent
}

func inOneKnot(a, b *Vertex) bool { return a.is(knotted) && a.parent == b.parent }

// tie makes v, which is alive, a knot by itself.
func (v *Vertex) tie() *knot {
	if v.is(inLane) {
		v.leaveLane()
	}
	k, parent := new(knot), v.parent
	k.vertex.box = k
	k.add(v)
	k.hang(v, parent)
	return k
}

func (k *knot) add(v *Vertex) {
	if v.is(spilled) {
		v.annex.spill.cursor = v.annex.spill.firstOwner
	}
	v.leaveKnotFor(&k.vertex)
	v.state |= knotted
	v.enter()
	k.size++
}

// leaveKnotFor hangs v alone from parent, which may be nil, whatever it has hung from.
func (v *Vertex) leaveKnotFor(parent *Vertex) {
	v.state &^= knotted | gate
	v.link(parent)
}

// enter says that the member v may have a proof of life from outside its knot.
func (v *Vertex) enter() {
	if !v.is(entered) {
		v.state |= entered
		k := v.knot()
		k.entries = append(k.entries, v)
	}
}

// hang makes v the gate, and hangs the knot from parent, which may be nil.
func (k *knot) hang(v, parent *Vertex) {
	if k.gate != nil {
		k.gate.state &^= gate
	}
	k.gate = v
	v.state |= gate
	v.enter()
	if k.vertex.parent != parent {
		k.vertex.link(parent)
	}
}

// rescueKnot finds the knot of the orphan, which is its gate, a proof of life. If there
// is none, or the knot may not grow enough to find one, it unties the knot and reports false.
func (s *search) rescueKnot() bool {
	k := s.orphan.knot()
	for k.rescues++; len(k.entries) > 0; {
		countSteps(1)
		v := k.entries[len(k.entries)-1]
		if v.settle(); v.is(held) {
			k.hang(v, nil)
			return true
		}
		u := v.outsideOwner()
		if u == nil {
			v.state &^= entered
			k.entries = k.entries[:len(k.entries)-1]
			continue
		}
		if top, _ := u.walkUp(s.safe); top.isOutside(&k.vertex, s.safe) || top.root() != &k.vertex {
			k.hang(v, u)
			return true
		}
		if !k.absorb(u) {
			break
		}
		k = s.orphan.knot()
	}
	k.hang(s.orphan, nil)
	s.collect(k.credit)
	k.untie(0)
	return false
}

// outsideOwner returns an owner of the member v that is not in its knot, or nil. In a
// member's spill, the owners before the cursor are all in the knot.
func (v *Vertex) outsideOwner() *Vertex {
	if !v.is(spilled) {
		for i, u := range v.peers {
			if v.links[i]&ownerBit != 0 && u.parent != v.parent {
				return u
			}
		}
		return nil
	}
	for s := v.annex.spill; int(s.cursor) < len(s.entries); s.cursor++ {
		countSteps(1)
		if u := s.entries[s.cursor].peer; u != nil && u.parent != v.parent {
			return u
		}
	}
	return nil
}

// absorb takes in u, which is in the tree of k and owns a member, and so closes a cycle with
// all that lies between the two. None of that is dying, since a dying cycle hangs from nothing
// alive. If it costs too much, absorb takes in none and reports false. k may end as a part
// of another knot.
func (k *knot) absorb(u *Vertex) bool {
	var path list[*Vertex]
	cost := int64(0)
	for ; u.parent != &k.vertex; u = u.proofOfKnot() {
		countSteps(1)
		if u.is(knotted) {
			cost -= u.knot().credit - u.knot().spent
		} else if cost += u.price(); k.spent+cost > k.credit {
			return false
		} else if u.is(inLane) {
			u.leaveLane()
		}
		path.push(u)
	}
	for i := path.len - 1; i >= 0; i-- {
		if u := *path.at(i); u.is(knotted) {
			k = k.merge(u.knot())
		} else {
			k.spent += u.price()
			k.add(u)
		}
	}
	return true
}

// proofOfKnot is v.parent or, if v is a member, the parent of its knot.
func (v *Vertex) proofOfKnot() *Vertex {
	if v.is(knotted) {
		return v.parent.parent
	}
	return v.parent
}

// merge makes the root k and the knot below it one, and returns that. It keeps the gate of k:
// until absorb is done, that may be the only member that reaches all the others.
func (k *knot) merge(other *knot) *knot {
	upperGate := k.gate
	other.vertex.cut()
	if other.size > k.size {
		k, other = other, k
	}
	other.dissolve(&k.vertex, func(v, _ *Vertex) {
		v.leaveKnotFor(&k.vertex)
		v.state |= knotted
	})
	k.entries, k.size = append(k.entries, other.entries...), k.size+other.size
	k.credit, k.spent, k.rescues = k.credit+other.credit, k.spent+other.spent, k.rescues+other.rescues
	k.hang(upperGate, nil)
	return k
}

// untie gives each member a parent that owns it, and adds wariness to that of each.
func (k *knot) untie(wariness int) {
	parent := k.vertex.parent
	k.vertex.cut()
	k.dissolve(parent, func(v, owner *Vertex) {
		v.leaveKnotFor(owner)
		v.state &^= entered
		v.setCounter(wary, min(max(v.counter(wary)+wariness, 0), maxWary))
	})
}

// dissolve calls move for each member, which must take it out of k. The gate comes
// first, with the given owner, and each other member with one that has come before.
func (k *knot) dissolve(owner *Vertex, move func(v, owner *Vertex)) {
	move(k.gate, owner)
	queue := append(make([]*Vertex, 0, k.size), k.gate)
	for i := 0; len(queue) < k.size; i++ {
		countSteps(int(queue[i].tableLen()))
		for child := range queue[i].Children() {
			if child.parent == &k.vertex {
				move(child, queue[i])
				queue = append(queue, child)
			}
		}
	}
}
