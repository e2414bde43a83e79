package graph

import (
	"errors"
	"slices"
)

// trueParent is v's parent, even if v is in a lane. It splays nothing.
func (v *Vertex) trueParent() *Vertex {
	if v.parent == alongLane && v.annex != nil {
		return v.annex.before()
	}
	return v.parent
}

// before returns the vertex before a in its splay tree, or else the one above that.
func (a *annex) before() *Vertex {
	reversed := false
	for u := a; u != nil; u = u.up {
		reversed = reversed != u.flipped
	}
	sides := func(u *annex) (left, right *annex) {
		if reversed {
			return u.right, u.left
		}
		return u.left, u.right
	}
	if u, _ := sides(a); u != nil {
		for {
			reversed = reversed != u.flipped
			if _, right := sides(u); right != nil {
				u = right
			} else {
				return u.vertex
			}
		}
	}
	for ; a.up != nil; a = a.up {
		reversed = reversed != a.flipped
		if _, right := sides(a.up); right == a {
			return a.up.vertex
		}
	}
	return a.above
}

// checkParent verifies that v has a proof of life. It adds to proven the vertices on the way.
func (v *Vertex) checkParent(proven map[*Vertex]bool, maxDepth int) error {
	parent := v.trueParent()
	if parent == nil {
		if !v.is(held) {
			return errors.New("root is not held")
		}
		return nil
	}
	var way []*Vertex
	for u := v; u != nil && !proven[u]; u = u.trueParent() {
		way = append(way, u)
		if len(way) > maxDepth {
			return errors.New("parents form a loop")
		}
	}
	for _, u := range way {
		proven[u] = true
	}
	if v.is(knotted) {
		return nil // see checkKnot
	}
	for u := range v.Owners() {
		if u == parent {
			return nil
		}
	}
	return errors.New("parent is no owner")
}

// checkPath verifies that the vertex before v on its path, or else the vertex
// from which the path hangs, is v's parent, but for a lane that the path skips.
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
	if a.up != nil && a.up.vertex.is(inLane) != v.is(inLane) {
		return errors.New("a lane and a path share a splay tree")
	}
	if v.is(inLane) {
		return nil
	}
	parent, before := v.parent, a.before()
	if parent != nil && parent.is(inLane) && parent.annex != nil && before != a.top().above {
		if parent = parent.annex.top().above; parent.annex == nil || !parent.annex.skips {
			return errors.New("path skips a lane unmarked")
		}
	}
	if a.flipped || before != parent {
		return errors.New("link-cut tree and forest disagree")
	}
	return nil
}

func (a *annex) top() *annex {
	for a.up != nil {
		a = a.up
	}
	return a
}

// checkLane verifies what search_lane.go says of a member.
func (v *Vertex) checkLane() error {
	switch {
	case !v.is(inLane) && v.parent != alongLane:
		return nil
	case !v.is(inLane) || v.annex == nil || v.annex.skips || v.is(pinned|dying):
		return errors.New("cannot be in a lane")
	}
	switch before, above := v.annex.before(), v.annex.top().above; {
	case above == nil || above.is(inLane):
		return errors.New("lane hangs from nothing, or from a lane")
	case before == above && v.parent != above, before != above && v.parent != alongLane:
		return errors.New("lane and forest disagree")
	case before != above && !slices.Contains(slices.Collect(before.Owners()), v):
		return errors.New("lane is one-way")
	}
	return nil
}
