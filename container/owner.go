package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// An ownership says whose the elements of a container are. It means nothing while
// there are none. A vertex, unlike a box, stays with a value that MakeMut moves.
type ownership struct {
	owner *graph.Vertex
	// source is set in a copy, until its first change names its owner. It is the
	// owner of the original, which has the same elements.
	source *graph.Vertex
}

// knows reports whether owner is the one that the last change named.
func (o *ownership) knows(owner cactus.Node) bool {
	return o.owner != nil && core.Existing(coreNode(owner)) == o.owner && o.owner.Box() != nil
}

// claim records owner, or panics if that does not own the elements.
func (o *ownership) claim(c call, owner cactus.Node, elements iter.Seq[element]) {
	v := core.NeedVertex(c.name, "owner", coreNode(owner), c.ref)
	for e := range elements {
		child := c.vertex(e)
		if o.owner != nil || v == o.source || child == nil || !v.Owns(child) {
			panic(o.notAdopted(c, v, e))
		}
	}
	v.Remember()
	*o = ownership{owner: v}
}

func (o *ownership) copy() ownership {
	if o.owner == nil {
		return *o
	}
	return ownership{source: o.owner}
}

// adopt gives the owner a link to what c stores, whose vertex is v.
func (o *ownership) adopt(c call, v *graph.Vertex) {
	o.owner.Adopt(v, 1)
	if track.Debug {
		track.Placed(erase.Address(o), track.BoxAt(o.owner), nil, bookOf(elementOf(c.ref)))
	}
}

func (o *ownership) notAdopted(c call, owner *graph.Vertex, e element) error {
	return core.NotAdopted(core.Used(c.ref), c.name, erase.Address(o), track.BoxAt(owner), bookOf(e))
}

func bookOf(e element) *track.Book { return erase.Cast[*track.Book](e) }

// replace moves one of the owner's links from old to next, which may be nil. If
// that leaves an orphan, the caller must store next and then collect it.
func (o *ownership) replace(c call, old element, next *graph.Vertex) (orphan *graph.Vertex) {
	var isOrphan, ownsOld bool
	former := c.vertex(old)
	switch {
	case former == nil:
	case next == former:
		ownsOld = o.owner.Owns(former)
	case next == nil:
		isOrphan, ownsOld = o.owner.Unadopt(former)
	default:
		isOrphan, ownsOld = o.owner.Replace(former, next)
	}
	if !ownsOld {
		panic(o.notAdopted(c, o.owner, old))
	}
	if track.Debug && next != nil {
		track.Placed(erase.Address(o), track.BoxAt(o.owner), bookOf(old), bookOf(elementOf(c.ref)))
	}
	if isOrphan {
		return former
	}
	return nil
}

// collect drops what replace has left unreachable.
func (o *ownership) collect(orphan *graph.Vertex) {
	if orphan != nil {
		orphan.Collect(o.owner, &graph.Releasing)
	}
}

// letGo ends one of the owner's links to e, as part of b.
func (o *ownership) letGo(c call, e element, b *graph.Batch) {
	if child := c.vertex(e); child != nil {
		b.Unadopt(o.owner, child)
	}
}

// mustName is all the check that a removal from an empty container needs.
func (c call) mustName(owner cactus.Node) {
	if core.RcBox(c.name, "owner", coreNode(owner), c.ref) == nil {
		core.NeedVertex(c.name, "owner", coreNode(owner), c.ref) // panics
	}
}
