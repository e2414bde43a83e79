package core

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Packages cactus and container make links between Rcs through these functions.

// An rcBox is a box of package cactus, whose graph needs no lock. It may be a nil pointer.
type rcBox interface {
	// Vertex returns the box's vertex, or nil if it has none.
	Vertex() *graph.Vertex
	// NeedVertex makes one if there is none. It returns nil if there is no value.
	NeedVertex() *graph.Vertex
}

// mustBeLocal panics if n is of package arc.
func mustBeLocal(call, role string, n, other Node) {
	if b := typedBox(n); b != nil && track.IsArc(b) {
		panic(BoxRefusal(call, role, b, typedBox(other), misuse.ErrCrossed))
	}
}

// RcBox returns n's box, or nil if n is nil. It panics if n is of package arc.
func RcBox(call, role string, n, other Node) track.Box {
	mustBeLocal(call, role, n, other)
	return BoxOf(n)
}

// NeedVertex returns n's vertex, which it makes if there is none. It panics if n
// is nil, dead or of package arc, and so cannot take its role in a link with other.
func NeedVertex(call, role string, n, other Node) *graph.Vertex {
	if b, ok := used(n).(rcBox); ok {
		if v := b.NeedVertex(); v != nil {
			return v
		}
	}
	mustBeLocal(call, role, n, other)
	panic(Refusal(call, role, n, other))
}

// Adoptable is NeedVertex, and also panics if n can have no more owners.
func Adoptable(call, role string, n, other Node) *graph.Vertex {
	if b, ok := used(n).(rcBox); ok {
		if v := b.NeedVertex(); v != nil && v.Adoptions() < graph.MaxCount {
			return v
		}
	}
	mustBeLocal(call, role, n, other)
	panic(Refusal(call, role, n, other))
}

// Vertex returns n's vertex, or nil if it has none. A dead box has one while it is
// owned. Vertex panics if n is of package arc.
func Vertex(call, role string, n, other Node) *graph.Vertex {
	v := Existing(n)
	if v == nil {
		mustBeLocal(call, role, n, other)
	}
	return v
}

// Existing is Vertex, except that it returns nil if n is of package arc.
func Existing(n Node) *graph.Vertex {
	if b, ok := used(n).(rcBox); ok {
		return b.Vertex()
	}
	return nil
}
