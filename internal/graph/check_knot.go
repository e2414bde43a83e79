package graph

import (
	"errors"
	"iter"
	"slices"
)

// checkKnot verifies what knot.go says of a member, and of its knot unless that is in checked.
func (v *Vertex) checkKnot(checked map[*knot]bool) error {
	var k *knot
	if v.parent != nil {
		k, _ = v.parent.box.(*knot)
	}
	switch {
	case k == nil && !v.is(knotted|entered|gate):
		return nil
	case k == nil || !v.is(knotted) || v.is(gate) != (v == k.gate):
		return errors.New("disagrees with its knot")
	case v.is(dying | inLane):
		return errors.New("cannot be in a knot")
	case !v.is(entered) && v.mayBeWayIn():
		return errors.New("a way into a knot is not entered")
	case v.is(spilled) && slices.ContainsFunc(v.annex.spill.entries[v.firstOwner():v.annex.spill.cursor], func(e entry) bool {
		return e.peer != nil && !inOneKnot(v, e.peer)
	}):
		return errors.New("has passed over an owner outside its knot")
	case checked[k]:
		return nil
	}
	checked[k] = true
	return k.check(v)
}

func (v *Vertex) mayBeWayIn() bool {
	for u := range v.Owners() {
		if !inOneKnot(v, u) {
			return true
		}
	}
	return v.is(held|loose|gate) || v.is(sealed) && v.box.(SealBox).Seal().state.Load() != doubted
}

// check is given any member.
func (k *knot) check(member *Vertex) error {
	below := member.reachInKnot(func(v *Vertex) iter.Seq[*Vertex] {
		return func(yield func(*Vertex) bool) { v.Children()(func(u *Vertex, _ int) bool { return yield(u) }) }
	})
	if len(below) != k.size || len(member.reachInKnot((*Vertex).Owners)) != k.size || !below[k.gate] {
		return errors.New("knot is no cycle")
	}
	for _, v := range k.entries {
		if !below[v] || !v.is(entered) {
			return errors.New("knot has a wrong entry")
		}
		delete(below, v)
	}
	for v := range below {
		if v.is(entered) {
			return errors.New("knot lacks an entry")
		}
	}
	if p := k.vertex.parent; p == nil && !k.gate.is(held) || p != nil && !slices.Contains(slices.Collect(k.gate.Owners()), p) {
		return errors.New("gate has no proof of life")
	}
	return k.vertex.checkPath()
}

func (v *Vertex) reachInKnot(neighbours func(*Vertex) iter.Seq[*Vertex]) map[*Vertex]bool {
	found := map[*Vertex]bool{v: true}
	for todo := []*Vertex{v}; len(todo) > 0; todo = todo[1:] {
		for u := range neighbours(todo[0]) {
			if inOneKnot(v, u) && !found[u] {
				found[u], todo = true, append(todo, u)
			}
		}
	}
	return found
}

// checkLoose verifies what loose.go says.
func (v *Vertex) checkLoose() error {
	if v.is(loose) && (v.is(handled|pinned|dying|eager) || v.proof() == nil && !v.is(anchored)) {
		return errors.New("cannot be loose")
	}
	return nil
}
