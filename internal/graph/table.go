package graph

import "math"

// inlineLen is the number of neighbours that a vertex has room for by itself.
const inlineLen = 4

// An entry is one vertex's record of a neighbour. It covers the links in both
// directions, so a pair that own each other use one entry each, not two.
type entry struct {
	peer  *Vertex // nil in a vacant inline slot
	twin  int32   // the index of peer's entry for this vertex, or noTwin
	links uint32  // oneLink for each link to peer, plus ownerBit
}

const (
	// noTwin marks an entry for the vertex itself or for a dead one.
	noTwin = -1
	// ownerBit says that peer adopts this vertex. It needs a twin.
	ownerBit = 1
	oneLink  = 2
	// maxInlineLinks is the most that the links of an inline entry can be.
	maxInlineLinks = math.MaxUint16
)

func (e entry) count() int    { return int(e.links / oneLink) }
func (e entry) isOwner() bool { return e.links&ownerBit != 0 }

// slot spares an index into the inline table its bounds check.
func slot(i int32) int32 { return i & (inlineLen - 1) }

// tableLen returns the length of v's table, in which vacant slots have no count
// and are no owners.
func (v *Vertex) tableLen() int32 {
	if v.is(spilled) {
		return int32(len(v.annex.spill.entries))
	}
	return inlineLen
}

// firstOwner returns the index before which v's table has no owner.
func (v *Vertex) firstOwner() int32 {
	if v.is(spilled) {
		return v.annex.spill.firstOwner
	}
	return 0
}

func (v *Vertex) entry(i int32) entry {
	if v.is(spilled) {
		return v.annex.spill.entries[i]
	}
	return v.inlineEntry(i)
}

// newestEntry is entry in another order: a spill gives its newest plain child first.
func (v *Vertex) newestEntry(i int32) entry {
	if !v.is(spilled) {
		return v.inlineEntry(i)
	}
	s := v.annex.spill
	if i < s.firstOwner {
		i = s.firstOwner - 1 - i
	}
	return s.entries[i]
}

func (v *Vertex) inlineEntry(i int32) entry {
	i = slot(i)
	return entry{v.peers[i], v.twins[i], uint32(v.links[i])}
}

func (v *Vertex) putInline(i int32, e entry) {
	i = slot(i)
	v.peers[i], v.twins[i], v.links[i] = e.peer, e.twin, uint16(e.links)
}

func (v *Vertex) clearSlot(i int32) { v.peers[slot(i)], v.links[slot(i)] = nil, 0 }

// find returns the index of v's entry for peer, or -1.
func (v *Vertex) find(peer *Vertex) int32 {
	if v.is(spilled) {
		return v.findSpilled(peer)
	}
	return v.findInline(peer)
}

func (v *Vertex) findInline(peer *Vertex) int32 {
	switch peer {
	case v.peers[0]:
		return 0
	case v.peers[1]:
		return 1
	case v.peers[2]:
		return 2
	case v.peers[3]:
		return 3
	}
	return -1
}

// findSpilled looks in whichever of the two tables is cheaper to search.
func (v *Vertex) findSpilled(peer *Vertex) int32 {
	var twin int32
	switch s := v.annex.spill; {
	case !v.needsTwin(peer):
		return s.find(peer)
	case !peer.is(spilled):
		twin = peer.findInline(v)
	case peer.annex.spill.findCost() < s.findCost():
		twin = peer.annex.spill.find(v)
	default:
		return s.find(peer)
	}
	if twin < 0 {
		return -1
	}
	return peer.entry(twin).twin
}

func (v *Vertex) needsTwin(peer *Vertex) bool { return peer != v && !peer.is(dead) }

// insert adds e to v's table and returns its index. The caller tells its twin.
func (v *Vertex) insert(e entry) int32 {
	if !v.is(spilled) {
		if i := v.findInline(nil); i >= 0 && e.links <= maxInlineLinks {
			v.putInline(i, e)
			return i
		}
		v.spillOver()
	}
	return v.annex.spill.insert(e)
}

// remove takes entry i out of v's table, and leaves its twin to the caller.
func (v *Vertex) remove(i int32) {
	if v.is(spilled) {
		v.removeSpilled(i)
	} else {
		v.clearSlot(i)
	}
}

// setLinks changes the count of entry i, but not its ownerBit.
func (v *Vertex) setLinks(i int32, links uint32) {
	if v.is(spilled) || links > maxInlineLinks {
		v.setLinksSpilled(i, links)
	} else {
		v.links[slot(i)] = uint16(links)
	}
}

// flipOwner records that the peer of entry i has begun or ceased to adopt v.
func (v *Vertex) flipOwner(i int32) {
	if v.is(spilled) {
		v.annex.spill.flipOwner(i)
	} else {
		v.links[slot(i)] ^= ownerBit
	}
}

func (v *Vertex) setTwin(i, twin int32) {
	if v.is(spilled) {
		v.annex.spill.entries[i].twin = twin
	} else {
		v.twins[slot(i)] = twin
	}
}

// tellTwin records in e's twin that e now has index i.
func (e entry) tellTwin(i int32) {
	if e.twin != noTwin {
		e.peer.setTwin(e.twin, i)
	}
}
