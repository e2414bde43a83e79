package graph

import (
	"errors"
	"fmt"
)

// Check verifies the tables, the forest and the link-cut tree of all that is
// connected to the given vertices. It changes nothing, and is meant for tests.
// hasHandle says whether a box has a handle.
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
	for i, v := range all {
		var err error
		switch {
		case v.is(standsIn):
			if *v != (Vertex{state: dead | standsIn, box: v.box}) {
				err = errors.New("stand-in has changed")
			}
		case v.is(dead):
			if *v != (Vertex{state: v.state, adoptions: v.adoptions}) {
				err = errors.New("dead, yet points at something")
			}
		case v.is(seen):
			err = errors.New("search mark left set")
		case !v.is(dying) && v.is(handled) != hasHandle(v.box):
			err = errors.New("disagrees with its box about handles")
		case v.Adoptions() != adoptions[v]:
			err = fmt.Errorf("counts %d adoptions, but has %d", v.adoptions, adoptions[v])
		default:
			err = errors.Join(v.checkEntries(), v.checkSpill(), v.checkParent(len(all)), v.checkPath())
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
		case e.peer == nil && e.links == 0 && !v.is(spilled):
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
	if s.index != nil && len(s.index) != len(s.entries) {
		return errors.New("index and table differ in size")
	}
	for i, e := range s.entries {
		if e.isOwner() != (i >= int(s.firstOwner)) {
			return errors.New("entry is in the wrong run")
		}
		if at, ok := s.index[e.peer]; s.index != nil && (!ok || int(at) != i) {
			return errors.New("index is wrong")
		}
	}
	vacant := [][]entry{s.entries[len(s.entries):cap(s.entries)]}
	if &s.entries[0] != &s.room[0] {
		vacant = append(vacant, s.room[:])
	}
	for _, slots := range vacant {
		for _, e := range slots {
			if e != (entry{}) {
				return errors.New("vacated slot is not clear")
			}
		}
	}
	return nil
}

func (v *Vertex) checkParent(maxDepth int) error {
	if v.parent == nil {
		if !v.is(held) {
			return errors.New("root is not held")
		}
		return nil
	}
	for u, depth := v, 0; u != nil; u, depth = u.parent, depth+1 {
		if depth > maxDepth {
			return errors.New("parents form a loop")
		}
	}
	for u := range v.Owners() {
		if u == v.parent {
			return nil
		}
	}
	return errors.New("parent is no owner")
}

// checkPath verifies that the vertex before v on its path, or else the vertex
// from which the path hangs, is v's parent.
func (v *Vertex) checkPath() error {
	a := v.annex
	if a == nil {
		return nil
	}
	if a.vertex != v || a.left != nil && a.left.up != a || a.right != nil && a.right.up != a {
		return errors.New("splay tree does not point back")
	}
	if a.up != nil && a.above != nil {
		return errors.New("path hangs from two places")
	}
	before := a.left
	if before != nil {
		for before.right != nil {
			before = before.right
		}
	} else {
		for a.up != nil && a.up.left == a {
			a = a.up
		}
		before = a.up
	}
	if before != nil && before.vertex != v.parent || before == nil && a.above != v.parent {
		return errors.New("link-cut tree and forest disagree")
	}
	return nil
}
