package graph

import "slices"

// A spill is the table of a vertex with many neighbours, or with very many links
// to one. It keeps its entries in three runs:
//
//	[0, firstOwner)       peers that do not own the vertex
//	[firstOwner, cursor)  owners that a search has passed over
//	[cursor, len)         owners to try first, the newest among them
//
// So a search never reads a one-way child, and passes over each useless owner
// once before it meets any of them again.
//
// To move an entry is dear, since its twin must be told. So one of many owners
// leaves a vacant slot when it goes, and the rest close up only now and then.
type spill struct {
	entries            []entry
	firstOwner, cursor int32
	vacant             int32             // the vacant slots, which are all among the owners
	random             uint32            // the state of shuffleFirst
	index              map[*Vertex]int32 // built by the first lookup that needs it; its entry for nil means nothing
	ownLinks           *[]Link           // what OwnLinks has found, so that a copy need not read every owner
}

var vacantSlot = entry{twin: noTwin}

const (
	// firstSpillLen is room for a node of a document: five links and one more child.
	firstSpillLen = 6
	// manyOwners is the number from which one that goes leaves a vacant slot.
	manyOwners = 16
	// scanLimit is the length up to which a scan beats a hash index.
	scanLimit = 256
)

// spillOver moves v's inline table to a spill.
func (v *Vertex) spillOver() {
	var s *spill
	if v.annex == nil { // one allocation, and one cache miss fewer on the way to an entry
		both := &struct {
			annex
			spill
		}{annex: annex{vertex: v, above: v.parent}}
		v.annex, s = &both.annex, &both.spill
	} else {
		s = new(spill)
	}
	s.entries = make([]entry, 0, firstSpillLen)
	for i := range int32(inlineLen) {
		if e := v.inlineEntry(i); e.peer != nil {
			s.insert(e)
			v.putInline(i, entry{})
		}
	}
	v.annex.spill = s
	v.state |= spilled
}

// setLinksSpilled is setLinks for a table that is a spill, or must become one.
func (v *Vertex) setLinksSpilled(i int32, links uint32) {
	if !v.is(spilled) {
		peer := v.peers[i]
		v.spillOver()
		i = v.annex.spill.find(peer)
	}
	v.annex.spill.entries[i].links = links
}

// removeSpilled is remove for a spill. It gives memory back as v's table shrinks.
func (v *Vertex) removeSpilled(i int32) {
	s := v.annex.spill
	s.remove(i)
	switch n := len(s.entries) - int(s.vacant); {
	case n <= inlineLen/2 && !slices.ContainsFunc(s.entries, func(e entry) bool { return e.links > maxInlineLinks }):
		i := int32(0)
		for _, e := range s.entries {
			if e.peer != nil {
				v.putInline(i, e)
				e.tellTwin(i)
				i++
			}
		}
		*s, v.annex.spill = spill{}, nil
		v.state &^= spilled
	case n < cap(s.entries)/4:
		s.index = nil
		s.closeUp()
		s.resize(2 * n)
	}
}

// closeUp removes the vacant slots, and keeps the owners in order.
func (s *spill) closeUp() {
	hole, cursor := s.firstOwner, s.cursor
	for i := hole; int(i) < len(s.entries); i++ {
		if s.entries[i].peer != nil {
			s.fill(hole, i)
			hole++
		} else if i < cursor {
			s.cursor--
		}
	}
	clear(s.entries[hole:])
	s.entries, s.vacant = s.entries[:hole], 0
}

// resize rounds capacity up to what the allocator gives anyway.
func (s *spill) resize(capacity int) {
	s.entries = append(slices.Grow([]entry(nil), capacity), s.entries...)
}

// findCost ranks tables by the work that find would do.
func (s *spill) findCost() int {
	if s.index != nil {
		return scanLimit
	}
	return len(s.entries)
}

func (s *spill) find(peer *Vertex) int32 {
	if s.index == nil {
		countSteps(len(s.entries))
		if len(s.entries) <= scanLimit {
			for i := range s.entries {
				if s.entries[i].peer == peer {
					return int32(i)
				}
			}
			return -1
		}
		s.index = make(map[*Vertex]int32, len(s.entries))
		for i, e := range s.entries {
			s.index[e.peer] = int32(i)
		}
	}
	if i, ok := s.index[peer]; ok {
		return i
	}
	return -1
}

func (s *spill) put(i int32, e entry) {
	s.entries[i] = e
	e.tellTwin(i)
	if s.index != nil {
		s.index[e.peer] = i
	}
}

// fill moves entry i into the hole, and returns the new hole.
func (s *spill) fill(hole, i int32) int32 {
	if i != hole {
		s.put(hole, s.entries[i])
	}
	return i
}

func (s *spill) makeRoom() {
	switch n := len(s.entries); {
	case int(s.vacant) > n/3:
		s.closeUp()
	case n < scanLimit: // there are many such tables, so their spare room adds up
		s.resize(n + n/2)
	default:
		s.resize(2 * n)
	}
}

func (s *spill) insert(e entry) int32 {
	if len(s.entries) == cap(s.entries) {
		s.makeRoom()
	}
	n := len(s.entries)
	s.entries = s.entries[:n+1]
	hole := int32(n)
	if !e.isOwner() {
		hole = s.fill(s.fill(hole, s.cursor), s.firstOwner)
		s.cursor++
		s.firstOwner++
	}
	s.put(hole, e)
	return hole
}

func (s *spill) remove(hole int32) {
	if s.index != nil {
		delete(s.index, s.entries[hole].peer)
	}
	last := int32(len(s.entries) - 1)
	// At the cursor the newest owner moves in, since the next in line may well go next.
	if slots := last - s.firstOwner; slots >= manyOwners && hole >= s.firstOwner && hole != s.cursor && hole != last {
		s.entries[hole] = vacantSlot
		s.vacant++
		if s.vacant > slots-slots/8 {
			s.closeUp()
		}
		return
	}
	if hole < s.firstOwner {
		s.firstOwner--
		hole = s.fill(hole, s.firstOwner)
	}
	if hole < s.cursor {
		s.cursor--
		hole = s.fill(hole, s.cursor)
	}
	s.entries[s.fill(hole, last)] = entry{}
	s.entries = s.entries[:last]
}

// flipOwner changes the owner bit of entry i, and moves it to its proper run.
func (s *spill) flipOwner(i int32) {
	e := s.entries[i]
	e.links ^= ownerBit
	s.remove(i)
	s.insert(e)
}

// tryFirst makes entry i, an owner, the first that the next search reads.
func (s *spill) tryFirst(i int32) {
	if i < s.cursor {
		s.cursor--
	}
	s.swap(i, s.cursor)
}

// shuffleFirst draws the next n owners to try at random, in the same way on
// every run. Owners tend to leave in the order of the table, and a long search
// that took the first each time would be repeated for every one.
func (s *spill) shuffleFirst(n int32) {
	end := int32(len(s.entries))
	for i := s.cursor; i < min(s.cursor+n, end); i++ {
		s.random = s.random*1664525 + 1013904223
		s.swap(i, i+int32(uint64(s.random)*uint64(end-i)>>32))
	}
}

func (s *spill) swap(i, j int32) {
	e := s.entries[i]
	s.put(s.fill(i, j), e)
}
