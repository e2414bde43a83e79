package core

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Packages cactus and container make links between Rcs through these functions.

// RcRefusal is [Refusal] for a link between Rcs, in which b may also be of package arc.
func RcRefusal(call, role string, b, other track.Box) error {
	if b != nil && track.IsArc(b) {
		return Refusal(call, role, b, other, misuse.ErrCrossed)
	}
	return Refusal(call, role, b, other, nil)
}

// mustBeRc panics if n is of package arc.
func mustBeRc(call, role string, n, other Node) {
	if b := Used(n); b != nil && track.IsArc(b) {
		panic(RcRefusal(call, role, b, Used(other)))
	}
}

// RcBox returns n's box, or nil if n is nil. It panics if n is of package arc.
func RcBox(call, role string, n, other Node) track.Box {
	mustBeRc(call, role, n, other)
	return BoxOf(n)
}

// NeedVertex returns n's vertex, which it makes if there is none. It panics if n
// is nil, dead or of package arc, and so cannot take its role in a link with other.
func NeedVertex(call, role string, n, other Node) *graph.Vertex {
	b := Used(n)
	if b != nil {
		if v := b.Header().RcVertex(b); v != nil {
			return v
		}
	}
	panic(RcRefusal(call, role, b, Used(other)))
}

// Adoptable is NeedVertex, and also panics if n can have no more owners.
func Adoptable(call, role string, n, other Node) *graph.Vertex {
	b := Used(n)
	if b != nil {
		if v := b.Header().RcVertex(b); v != nil && v.Adoptions() < graph.MaxCount {
			return v
		}
	}
	panic(RcRefusal(call, role, b, Used(other)))
}

// Vertex returns n's vertex, or nil if it has none. A dead box has one while it is
// owned. Vertex panics if n is of package arc.
func Vertex(call, role string, n, other Node) *graph.Vertex {
	v := Existing(n)
	if v == nil {
		mustBeRc(call, role, n, other)
	}
	return v
}

// Existing is Vertex, except that it returns nil if n is of package arc.
func Existing(n Node) *graph.Vertex {
	if b := Used(n); b != nil {
		return b.Header().RcVertex(nil)
	}
	return nil
}
