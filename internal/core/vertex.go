package core

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Packages cactus and container make links between Rcs through these functions.

// An rcBox is a box of package cactus, whose graph needs no lock.
type rcBox interface {
	track.Box
	// NeedVertex returns the box's vertex, which it makes if there is none.
	NeedVertex() *graph.Vertex
}

// RcBox returns n's box, or nil if n is nil. It panics if n is of package arc.
func RcBox(call, role string, n, other Node) rcBox {
	if n == nil {
		return nil
	}
	if track.Debug {
		n.use()
	}
	b, ok := n.box()
	rc, isRc := b.(rcBox)
	if !isRc {
		panic(misuse.Refusal(call, role, typeOf(b), typeOf(typedBox(other)), misuse.ErrCrossed))
	}
	if !ok {
		return nil
	}
	return rc
}

// NeedVertex returns n's vertex, which it makes if there is none. It panics if n
// is nil, dead or of package arc, and so cannot take its role in a link with other.
func NeedVertex(call, role string, n, other Node) *graph.Vertex {
	b := RcBox(call, role, n, other)
	if b == nil || !b.HasValue() {
		panic(Refusal(call, role, n, other))
	}
	return b.NeedVertex()
}

// Adoptable is NeedVertex, and also panics if n can have no more owners.
func Adoptable(call, role string, n, other Node) *graph.Vertex {
	v := NeedVertex(call, role, n, other)
	if v.Adoptions() == graph.MaxCount {
		panic(Refusal(call, role, n, other))
	}
	return v
}

// Vertex returns n's vertex, or nil if it has none. A dead box has one while it is
// owned. Vertex panics if n is of package arc.
func Vertex(call, role string, n, other Node) *graph.Vertex {
	if b := RcBox(call, role, n, other); b != nil {
		return b.Vertex()
	}
	return nil
}

// Existing is Vertex for a node that is known to be of package cactus.
func Existing(n Node) *graph.Vertex {
	if b, ok := n.box(); ok {
		return b.Vertex()
	}
	return nil
}
