package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
)

// Adopt makes owner keep child alive, as a link does, until [Unadopt] or until owner is
// dropped. Such a reference is called an adoption. A value may adopt itself, and may
// adopt the same child any number of times.
//
// Use Adopt to build a container of your own that stores [Ref]s. For a field, use
// [Link.Set]; for a slice or a map, use package container.
//
// Adopt panics with [ErrNil] if either is nil, and with [ErrDropped] if either
// is dead.
func Adopt(owner, child Node) {
	if o, ok := owner.(anyRef); ok {
		if c, ok := child.(anyRef); ok {
			if o, c := o.needVertex(), c.needVertex(); o != nil && c != nil && c.Adoptions() < maxCount {
				o.Adopt(c, 1)
				return
			}
		}
	}
	o := core.NeedVertex("Adopt", "owner", owner, child)
	o.Adopt(core.Adoptable("Adopt", "child", child, owner), 1)
}

// Unadopt ends one of owner's adoptions of child. Before it returns, it drops
// every value that this leaves unreachable. It returns false, and does nothing,
// if owner has no such adoption or if either is nil. Like Adopt, it panics if
// either is a handle of package arc.
func Unadopt(owner, child Node) bool {
	o, c := core.Vertex("Unadopt", "owner", owner, child), core.Vertex("Unadopt", "child", child, owner)
	if o == nil || c == nil {
		return false
	}
	orphan, ok := o.Unadopt(c)
	if orphan {
		c.Collect(o, &graph.Releasing)
	}
	return ok
}

// An anyRef is a Ref of any type. Interpreters call Adopt with two of them all the
// time, and this way to their vertices is shorter than that of package core.
type anyRef interface{ needVertex() *graph.Vertex }

func (r Ref[T]) needVertex() *graph.Vertex {
	if b := r.borrowed[0]; b != nil && b.vertex != nil && !b.isEmpty() {
		return b.vertex
	}
	return r.borrowed[0].NeedVertex()
}

// NeedVertex is linked, or nil if b is nil or has no value.
func (b *box[T]) NeedVertex() *graph.Vertex {
	if b == nil || b.isEmpty() {
		return nil
	}
	return b.linked()
}

// linked returns b's link block, which it allocates at b's first adoption.
func (b *box[T]) linked() *graph.Vertex {
	if b.vertex == nil {
		b.link()
	}
	return b.vertex
}

func (b *box[T]) link() {
	b.vertex = graph.New(b)
	if !b.Alive() {
		b.vertex.SetDying()
	}
}
