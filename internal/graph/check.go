package graph

import (
	"errors"
	"fmt"
)

// Check verifies the tables, the forest, the link-cut tree and the knots of all that is
// connected to the given vertices. It changes nothing, and is meant for tests.
// hasHandle says whether a box has a handle or a phantom.
func Check(start []*Vertex, hasHandle func(Box) bool) error {
	var all []*Vertex
	found := map[*Vertex]bool{nil: true}
	add := func(v *Vertex) {
		if !found[v] {
			found[v] = true
			all = append(all, v)
		}
	}
	for _, v := range start {
		add(v)
	}
	adoptions := map[*Vertex]int{}
	for i := 0; i < len(all); i++ {
		for k := range all[i].tableLen() {
			e := all[i].entry(k)
			add(e.peer)
			adoptions[e.peer] += e.count()
		}
	}
	proven, knots := map[*Vertex]bool{}, map[*knot]bool{}
	for i, v := range all {
		var err error
		switch {
		case v.isStandIn():
			if *v != (Vertex{state: standsIn, box: v.box}) {
				err = errors.New("stand-in has changed")
			}
		case v.is(dead):
			if *v != (Vertex{state: v.state, adoptions: v.adoptions}) {
				err = errors.New("dead, yet points at something")
			}
		case v.is(seen):
			err = errors.New("search mark left set")
		case !v.is(dying) && v.is(handled|loose) != hasHandle(v.box):
			err = errors.New("disagrees with its box about handles")
		case v.Adoptions() != adoptions[v]:
			err = fmt.Errorf("counts %d adoptions, but has %d", v.adoptions, adoptions[v])
		default:
			err = errors.Join(v.checkEntries(), v.checkSpill(), v.checkParent(proven, 2*len(all)), v.checkPath(), v.checkLane(),
				v.checkKnot(knots), v.checkLoose())
		}
		if err != nil {
			return fmt.Errorf("vertex %d: %w", i, err)
		}
	}
	return nil
}

func (v *Vertex) checkEntries() error {
	peers := map[*Vertex]bool{}
	for i := range v.tableLen() {
		e := v.entry(i)
		switch {
		case e.peer == nil && e.links == 0:
			continue
		case e.peer == nil || e.links == 0:
			return errors.New("vacated entry is not clear")
		case peers[e.peer]:
			return errors.New("two entries for one peer")
		case !v.needsTwin(e.peer):
			if e.twin != noTwin || e.isOwner() {
				return errors.New("entry for itself or a dead peer has a twin")
			}
		case e.twin < 0 || e.twin >= e.peer.tableLen():
			return errors.New("twin is out of range")
		default:
			twin := e.peer.entry(e.twin)
			if twin.peer != v || twin.twin != i || e.isOwner() != (twin.count() > 0) {
				return errors.New("entry and twin disagree")
			}
		}
		peers[e.peer] = true
	}
	return nil
}

func (v *Vertex) checkSpill() error {
	if v.is(spilled) != (v.annex != nil && v.annex.spill != nil) {
		return errors.New("disagrees with its annex about the spill")
	}
	if !v.is(spilled) {
		return nil
	}
	s := v.annex.spill
	if v.peers != [inlineLen]*Vertex{} || v.links != [inlineLen]uint16{} {
		return errors.New("vacated inline table is not clear")
	}
	if s.firstOwner < 0 || s.firstOwner > s.cursor || int(s.cursor) > len(s.entries) {
		return errors.New("runs of the spill are out of order")
	}
	indexed := len(s.index)
	if _, ok := s.index[nil]; ok {
		indexed--
	}
	if s.index != nil && indexed != len(s.entries)-int(s.vacant) {
		return errors.New("index and table differ in size")
	}
	vacant := int32(0)
	for i, e := range s.entries {
		if (e.isOwner() || e == vacantSlot) != (i >= int(s.firstOwner)) {
			return errors.New("entry is in the wrong run")
		}
		if at, ok := s.index[e.peer]; e == vacantSlot {
			vacant++
		} else if s.index != nil && (!ok || int(at) != i) {
			return errors.New("index is wrong")
		}
	}
	if vacant != s.vacant {
		return errors.New("count of vacant slots is wrong")
	}
	for _, e := range s.entries[len(s.entries):cap(s.entries)] {
		if e != (entry{}) {
			return errors.New("vacated slot is not clear")
		}
	}
	return nil
}
