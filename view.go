package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// View returns a handle to v, which is a part of another value or another way to
// see it: a slice of its buffer, or a pointer to it as an interface. The view
// adopts of, which therefore lives at least as long, and no Drop of v runs.
//
// A view of a view keeps the first one alive. So a parser that moves along a buffer
// should assign to *Get() of one view, and not make a new view at each step.
//
// View borrows of. It panics with [ErrNil] if that is nil, and with [ErrDropped]
// if it is dead.
func View[T any](of Node, v T) Rc[T] {
	viewed := core.Adoptable("View", "viewed", of, Ref[T]{})
	b := &box[T]{header: header{handles: 1}, drop: erase.Ignore[T](), value: v}
	b.header.view(b, viewed)
	return born(b, "View")
}

func (h *header) view(b track.Box, viewed *graph.Vertex) {
	h.needVertex(b).SetView()
	h.vertex.Adopt(viewed, 1)
}
