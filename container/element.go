package container

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
)

// The compiler emits each generic method again for each T, in each user's package. So
// a container of T is a shell, and the code inside it deals in elements.

// An element is a Ref[T], for code that knows no T.
type element = *erase.Opaque

// elementOf returns the element that the Ref r is.
func elementOf(r core.Node) element { return erase.PointerIn[erase.Opaque](r) }

// A call is a use of a method of a container of T.
type call struct {
	name string
	ref  core.Node // a Ref[T]: the one that the call stores, or else the nil one
}

// adoptable returns the vertex of what c stores, or panics if that can have no more owners.
func (c call) adoptable(role string, owner cactus.Node) *graph.Vertex {
	return core.Adoptable(c.name, role, c.ref, coreNode(owner))
}

// vertex returns the vertex of any element of c's container, or nil if it has none.
func (c call) vertex(e element) *graph.Vertex { return core.Existing(erase.Repoint(c.ref, e)) }

func (c call) misuse(cause error) error { return core.MisuseOf(core.Used(c.ref), c.name, cause) }

func refOf[T any](p cactus.Pointer[T]) cactus.Ref[T] {
	if erase.IsWrappedPointer(p) {
		return p.Ref()
	}
	return core.AnyRef[cactus.Ref[T]](p)
}

// coreNode converts n without looking its methods up again, as core.Node(n) would.
func coreNode(n cactus.Node) core.Node { return erase.Cast[core.Node](n) }

// inline calls f. The inliner charges much less for that than for what f does, which lets
// the caller inline; the closure then compiles away.
func inline(f func()) { f() }
