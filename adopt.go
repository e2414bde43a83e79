package cactus

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/linker"
	"github.com/cactus-rc/cactus/internal/track"
)

// Adopt gives owner one more strong reference to child. It lasts until
// [Unadopt] or the owner's death. A value may adopt itself, and the same child
// any number of times. Adopt is for building containers of [Ref]s: for a field,
// [Link.Set] does it for you, and package container has a slice and a map.
//
// Adopt panics with [ErrNil] if either is nil, and with [ErrDropped] if either
// is dead.
func Adopt(owner, child Node) {
	o, c := headOf(owner), headOf(child)
	if !o.hasValue() {
		panic(refusal("Adopt", "owner", owner, child))
	}
	if !c.canBeAdopted() {
		panic(refusal("Adopt", "child", child, owner))
	}
	o.vertexFor(owner).Adopt(c.vertexFor(child), 1)
}

// Unadopt ends one of owner's references to child. Before it returns, it drops
// every value that this leaves unreachable. It returns false, and does nothing,
// if owner has no such reference or if either is nil.
func Unadopt(owner, child Node) bool {
	o, c := headOf(owner), headOf(child)
	if !o.isLinked() || !c.isLinked() {
		return false
	}
	orphan, ok := o.vertex.Unadopt(c.vertex)
	if orphan {
		c.vertex.Collect(o.vertex, &graph.Plain)
	}
	return ok
}

// An anyBox is a *box[T] for some T. It may be a nil pointer.
type anyBox interface {
	track.Box
	linked() *graph.Vertex
}

func headOf(n Node) *header {
	if n == nil {
		return nil
	}
	return n.head()
}

func (h *header) hasValue() bool     { return h != nil && !h.isEmpty() }
func (h *header) isLinked() bool     { return h != nil && h.vertex != nil }
func (h *header) canBeAdopted() bool { return h.hasValue() && h.adoptions() < maxCount }

// vertexFor is linked for n, whose header is h. It mostly spares a dynamic call.
func (h *header) vertexFor(n Node) *graph.Vertex {
	if h.vertex != nil {
		return h.vertex
	}
	return n.erased().linked()
}

// linked returns b's link block, which it allocates at b's first adoption.
func (b *box[T]) linked() *graph.Vertex {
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

func init() {
	linker.Set(linker.Funcs[Node]{
		Vertex: func(call, role string, n, other Node) *graph.Vertex {
			h := headOf(n)
			if !h.hasValue() {
				panic(refusal(call, role, n, other))
			}
			return h.vertexFor(n)
		},
		Existing: func(n Node) *graph.Vertex {
			if h := headOf(n); h != nil {
				return h.vertex
			}
			return nil
		},
	})
}
