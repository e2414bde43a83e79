package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
)

// Adopt gives owner one more strong reference to child. It lasts until
// [Unadopt] or the owner's death. A value may adopt itself, and the same child
// any number of times. Adopt is for building containers of [Ref]s: for a field,
// [Link.Set] does it for you, and package container has a slice and a map.
//
// Adopt panics with [ErrNil] if either is nil, and with [ErrDropped] if either
// is dead.
func Adopt(owner, child Node) {
	o := core.NeedVertex("Adopt", "owner", owner, child)
	o.Adopt(core.Adoptable("Adopt", "child", child, owner), 1)
}

// Unadopt ends one of owner's references to child. Before it returns, it drops
// every value that this leaves unreachable. It returns false, and does nothing,
// if owner has no such reference or if either is nil. Like Adopt, it panics if
// either is a handle of package arc.
func Unadopt(owner, child Node) bool {
	o, c := core.Vertex("Unadopt", "owner", owner, child), core.Vertex("Unadopt", "child", child, owner)
	if o == nil || c == nil {
		return false
	}
	orphan, ok := o.Unadopt(c)
	if orphan {
		c.Collect(o, &graph.Plain)
	}
	return ok
}

// NeedVertex returns b's link block, which it allocates at b's first adoption.
func (b *box[T]) NeedVertex() *graph.Vertex {
	if b.vertex == nil {
		b.link()
	}
	return b.vertex
}

func (b *box[T]) link() {
	if b.vertex = graph.New(b); !b.Alive() {
		b.vertex.SetDying()
	}
}
