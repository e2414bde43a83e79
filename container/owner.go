package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// An ownership says whose the elements of a container are. It means nothing while
// there are none. A vertex, unlike a box, stays with a value that MakeMut moves.
type ownership[T any] struct {
	owner *graph.Vertex
	// source is set in a copy, until its first change names its owner. It is the
	// owner of the original, which holds the same elements.
	source *graph.Vertex
}

// knows reports whether owner is the one that the last change named.
func (o *ownership[T]) knows(owner cactus.Node) bool {
	return o.owner != nil && core.Existing(owner) == o.owner && o.owner.Box() != nil
}

// claim records owner, or panics if that does not hold the elements.
func (o *ownership[T]) claim(call string, owner cactus.Node, elements iter.Seq[cactus.Ref[T]]) {
	v := core.NeedVertex(call, "owner", owner, cactus.Ref[T]{})
	for e := range elements {
		child := core.Existing(e)
		if o.owner != nil || v == o.source || child == nil || !v.Owns(child) {
			panic(misuse.Of[T](call, cactus.ErrNotAdopted))
		}
	}
	v.Remember()
	*o = ownership[T]{owner: v}
}

func (o *ownership[T]) copy() ownership[T] {
	if o.owner == nil {
		return *o
	}
	return ownership[T]{source: o.owner}
}

// replace moves one of the owner's links from old to next, which may be nil. If
// that leaves an orphan, the caller must store next and then collect it.
func (o *ownership[T]) replace(call string, old cactus.Ref[T], next *graph.Vertex) (orphan *graph.Vertex) {
	var isOrphan, held bool
	former := core.Existing(old)
	switch {
	case former == nil:
	case next == former:
		held = o.owner.Owns(former)
	case next == nil:
		isOrphan, held = o.owner.Unadopt(former)
	default:
		isOrphan, held = o.owner.Replace(former, next)
	}
	if !held {
		panic(misuse.Of[T](call, cactus.ErrNotAdopted))
	}
	if isOrphan {
		return former
	}
	return nil
}

// collect drops what replace has left unreachable.
func (o *ownership[T]) collect(orphan *graph.Vertex) {
	if orphan != nil {
		orphan.Collect(o.owner, &graph.Releasing)
	}
}

// letGo ends one of the owner's links to e, as part of b.
func (o *ownership[T]) letGo(e cactus.Ref[T], b *graph.Batch) {
	if child := core.Existing(e); child != nil {
		b.Unadopt(o.owner, child)
	}
}

// mustName is all the check that a removal from an empty container needs.
func mustName[T any](call string, owner cactus.Node) {
	if core.RcBox(call, "owner", owner, cactus.Ref[T]{}) == nil {
		core.NeedVertex(call, "owner", owner, cactus.Ref[T]{}) // panics
	}
}

func refOf[T any](p cactus.Pointer[T]) cactus.Ref[T] {
	if p == nil {
		return cactus.Ref[T]{}
	}
	return p.Ref()
}

// adoptable returns p and its vertex, or panics if it can have no more owners.
func adoptable[T any](call, role string, p cactus.Pointer[T], owner cactus.Node) (cactus.Ref[T], *graph.Vertex) {
	r := refOf(p)
	return r, core.Adoptable(call, role, r, owner)
}
