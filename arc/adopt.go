package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
)

// Adopt gives owner one more strong reference to child. It lasts until
// [Unadopt] or the owner's death. A value may adopt itself, and the same child
// any number of times. Use Adopt for what a value keeps in a slice or a map, as
// [Ref]s; for a field, [Link.Set] does it for you.
//
// Adopt panics with [cactus.ErrNil] if either is nil, and with
// [cactus.ErrDropped] if either is dead.
func Adopt(owner, child Node) { adopt("Adopt", "child", owner, child) }

func adopt(call, role string, owner, child Node) {
	for !tryAdopt(call, role, owner, child) {
	}
}

// tryAdopt does nothing, and reports false, if owner or child is a Link that
// another goroutine sets meanwhile.
func tryAdopt(call, role string, owner, child Node) bool {
	o, c := endOf(owner), endOf(child)
	switch {
	case o.header == nil:
		panic(refusal(call, "owner", o, c))
	case c.header == nil:
		panic(refusal(call, role, c, o))
	}
	defer join(o, c).Unlock()
	switch {
	case owner.end().header != o.header, child.end().header != c.header:
		return false
	case !o.HasValue():
		panic(refusal(call, "owner", o, c))
	case !c.canBeAdoptedLocked():
		panic(refusal(call, role, c, o))
	}
	o.Vertex().Adopt(c.Vertex(), 1)
	return true
}

// canBeAdoptedLocked needs the lock that join has returned for h.
func (h *header) canBeAdoptedLocked() bool { return h.HasValue() && h.Vertex().Adoptions() < maxCount }

// Unadopt ends one of owner's references to child. Before it returns, it drops
// every value that this leaves unreachable. It returns false, and does nothing,
// if owner has no such reference or if either is nil.
func Unadopt(owner, child Node) bool {
	o, c := endOf(owner), endOf(child)
	if o.header == nil || c.header == nil {
		return false
	}
	bl := o.lock()
	if bl == nil {
		return false
	}
	d := bl.domain.root()
	defer d.Unlock()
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

// View returns a handle to v, which is a part of another value or another way to
// see it: a slice of its buffer, or a pointer to it as an interface. The view
// adopts of, which therefore lives at least as long, and no Drop of v runs.
//
// View borrows of. It panics with [cactus.ErrNil] if that is nil, and with
// [cactus.ErrDropped] if it is dead.
func View[T any](of Node, v T) Arc[T] {
	b := &box[T]{header: header{word: oneHandle}, drop: func(T) {}, value: v}
	adopt("View", "viewed", b.ref(), of)
	return b.born("View")
}

// refusal returns the error for e, which cannot take its role in a link with other.
func refusal(call, role string, e, other end) error {
	return core.BoxRefusal(call, role, e.box, other.box)
}
