package arc

import (
	"github.com/cactus-rc/cactus/internal/graph"
)

// Adopt gives owner one more strong reference to child. It lasts until
// [Unadopt] or the owner's death. A value may adopt itself, and the same child
// any number of times. [Link], [Slice] and [Map] do it for you; use Adopt for
// the [Ref]s in a container of your own.
//
// Adopt panics with [cactus.ErrNil] if either is nil, with
// [cactus.ErrDropped] if either is dead, and with [cactus.ErrSealed] if owner is sealed.
func Adopt(owner, child Node) {
	for !tryAdopt(owner, child, false) {
	}
}

// tryAdopt does nothing, and reports false, if owner or child is a Link that
// another goroutine sets meanwhile.
func tryAdopt(owner, child Node, asView bool) bool {
	call, role := "Adopt", "child"
	if asView {
		call, role = "View", "viewed"
	}
	o, c := endOf(owner), endOf(child)
	switch {
	case o.header == nil:
		panic(refusal(call, "owner", o, c))
	case c.header == nil:
		panic(refusal(call, role, c, o))
	}
	o.mustNotBeSealed(call, c)
	link := c.sealedLink()
	defer link.unlock(link.join(o, c))
	switch {
	case o.hasLeft(owner), c.hasLeft(child), link.isLate(c):
		return false
	case !o.HasValue():
		panic(refusal(call, "owner", o, c))
	}
	o.mustNotBeSealed(call, c)
	if !link.fitsLocked(c, 1) {
		panic(refusal(call, role, c, o))
	}
	link.giveLocked(o, c)
	if asView {
		o.ownBlock().setViewLocked()
	}
	return true
}

// Unadopt ends one of owner's references to child. Before it returns, it drops
// every value that this leaves unreachable. It returns false, and does nothing,
// if owner has no such reference or if either is nil. But if owner is sealed, it
// always panics, with [cactus.ErrSealed].
func Unadopt(owner, child Node) bool {
	o, c := endOf(owner), endOf(child)
	if o.header == nil {
		return false
	}
	o.mustNotBeSealed("Unadopt", c)
	bl := o.lock()
	if bl == nil {
		return false
	}
	var link ownerlessLink
	d := bl.domain.root()
	defer link.unlock(d)
	o.mustNotBeSealed("Unadopt", c)
	if c.header == nil {
		return false
	}
	if link.takeLocked(o.header, c.header) {
		return true
	}
	v := d.vertexLocked(c.header)
	if v == nil {
		return false
	}
	orphan, ok := bl.Unadopt(v)
	if orphan {
		v.Collect(&bl.Vertex, &graph.Call{Lock: d})
	}
	return ok
}
