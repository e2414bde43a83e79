package graph

// inlineLen is the number of neighbours that a vertex has room for by itself.
const inlineLen = 4

// An entry is one vertex's record of a neighbour. It covers the links in both
// directions, so a pair that own each other use one entry each, not two.
type entry struct {
	peer  *Vertex // nil in a vacant inline slot
	twin  int32   // the index of peer's entry for this vertex, or noTwin
	links uint32  // the links to peer, plus ownerBit
}

const (
	// noTwin marks an entry for the vertex itself or for a dead one.
	noTwin = -1
	// ownerBit says that peer adopts this vertex. It needs a twin.
	ownerBit = 1 << 31
)

func (e entry) count() int    { return int(e.links &^ ownerBit) }
func (e entry) isOwner() bool { return e.links&ownerBit != 0 }

// entries returns v's table. Vacant slots have no count and are no owners.
func (v *Vertex) entries() []entry {
	if v.spill != nil {
		return v.spill.entries
	}
	return v.inline[:]
}

func (v *Vertex) entry(i int32) *entry {
	if v.spill != nil {
		return &v.spill.entries[i]
	}
	return &v.inline[i]
}

// find returns the index of v's entry for peer, or -1.
func (v *Vertex) find(peer *Vertex) int32 {
	if v.spill != nil {
		return v.findSpilled(peer)
	}
	return v.findInline(peer)
}

func (v *Vertex) findInline(peer *Vertex) int32 {
	for i := range v.inline {
		if v.inline[i].peer == peer {
			return int32(i)
		}
	}
	return -1
}

// findSpilled looks in whichever of the two tables is cheaper to search.
func (v *Vertex) findSpilled(peer *Vertex) int32 {
	var twin int32
	switch {
	case !v.needsTwin(peer):
		return v.spill.find(peer)
	case peer.spill == nil:
		twin = peer.findInline(v)
	case peer.spill.findCost() < v.spill.findCost():
		twin = peer.spill.find(v)
	default:
		return v.spill.find(peer)
	}
	if twin < 0 {
		return -1
	}
	return peer.entry(twin).twin
}

func (v *Vertex) needsTwin(peer *Vertex) bool { return peer != v && !peer.is(dead) }

// insert adds e to v's table and returns its index. The caller tells its twin.
func (v *Vertex) insert(e entry) int32 {
	if v.spill == nil {
		if i := v.findInline(nil); i >= 0 {
			v.inline[i] = e
			return i
		}
		v.spillOver()
	}
	return v.spill.insert(e)
}

// remove takes entry i out of v's table, and leaves its twin to the caller.
func (v *Vertex) remove(i int32) {
	if v.spill == nil {
		v.inline[i] = entry{}
		return
	}
	v.removeSpilled(i)
}

// setOwner records whether the peer of entry i adopts v.
func (v *Vertex) setOwner(i int32, isOwner bool) {
	e := v.entry(i)
	if e.links &^= ownerBit; isOwner {
		e.links |= ownerBit
	}
	if v.spill != nil {
		v.spill.refile(i)
	}
}

// tellTwin records in e's twin that e now has index i.
func (e entry) tellTwin(i int32) {
	if e.twin != noTwin {
		e.peer.entry(e.twin).twin = i
	}
}
