package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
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
	ob, cb := core.Used(coreNode(owner)), core.Used(coreNode(child))
	if o, c := rcHeader(ob), rcHeader(cb); o.HasValue() && c.HasValue() && c.adoptions() < maxCount {
		o.needVertex(ob).Adopt(c.needVertex(cb), 1)
		return
	}
	// One of these panics.
	core.NeedVertex("Adopt", "owner", owner, child)
	core.Adoptable("Adopt", "child", child, owner)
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

// coreNode converts n without looking its methods up again, as core.Node(n) would.
func coreNode(n Node) core.Node { return erase.Cast[core.Node](n) }

// rcHeader is headerOf for a box of either package. It returns nil if b is of package arc.
func rcHeader(b track.Box) (h *header) {
	if b != nil {
		h, _ = b.Header().(*header)
	}
	return h
}

func (h *header) RcVertex(b track.Box) *graph.Vertex {
	switch {
	case h == nil, b != nil && h.isEmpty():
		return nil
	case h.vertex == nil && b != nil:
		h.makeVertex(b)
	}
	return h.vertex
}

// needVertex returns the vertex, which it makes at the box's first adoption.
func (h *header) needVertex(b track.Box) *graph.Vertex {
	if h.vertex == nil {
		h.makeVertex(b)
	}
	return h.vertex
}

func (h *header) makeVertex(b track.Box) {
	h.vertex = graph.New(b)
	if !h.IsAlive() {
		h.vertex.SetDying()
	}
}
