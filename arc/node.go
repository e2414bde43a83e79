package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// An end is the box that a Node pointed at when it was asked, as one end of a link.
type end struct {
	*header           // nil for a nil handle
	box     track.Box // a *box[T], which may be a nil pointer; nil for a nil Node
}

func endAt(b track.Box) end { return end{headerOf(b), b} }

// locate is n.locate, with zero results if n is absent; see [core.IsAbsent].
func locate(n Node) (e end, link *place, c *count) {
	inline(func() {
		if erase.IsWrappedPointer(n) {
			e, link, c = n.locate()
		} else {
			e, link, c = locateAny(n)
		}
	})
	return e, link, c
}

func locateAny(n Node) (e end, link *place, c *count) {
	if n != nil {
		defer func() {
			if e.box == nil {
				_ = recover()
			}
		}()
		e, link, c = n.locate()
	}
	return e, link, c
}

// resolve is locate for a call that uses n's box, which for a Count it makes if there is none.
func resolve(n Node) (end, *place) {
	e, link, c := locate(n)
	if c != nil {
		e = endAt(c.NeedBox(e.box))
	} else if track.Debug && e.header != nil {
		core.CheckUse(n)
	}
	return e, link
}

func endOf(n Node) end {
	e, _ := resolve(n)
	return e
}

// sourceOf returns the Link that n is, or nil, and whether the methods of n can be called.
func sourceOf(n Node) (_ *place, isPresent bool) {
	e, link, _ := locate(n)
	return link, e.box != nil
}

// hasLeft reports whether n, which gave e, is a Link that has been set since.
func (e end) hasLeft(n Node) bool {
	now, link, _ := n.locate()
	return link != nil && now.header != e.header
}

// lockNode returns n's box of the moment, and a locked root in which that has a block
// unless it is dead. If n is nil, so are the root and the header.
func lockNode(n Node) (end, *domain) {
	for {
		e := endOf(n)
		if e.header == nil {
			return e, nil
		}
		d := join(e, e)
		if !e.hasLeft(n) {
			return e, d
		}
		d.Unlock()
	}
}

// cloneIfAlive counts one more handle to n's box, as n's Clone would, and returns the box.
// But if n has none, or its value is being dropped, the result is nil.
func cloneIfAlive(n Node, call string) track.Box {
	e, link := resolve(n)
	if link != nil {
		e = endAt(boxAt(link.addHandle(e.box, call), e.box))
	} else {
		addHandle(e.box, call)
	}
	if e.IsAlive() {
		return e.box
	}
	if e.header != nil {
		e.release(e.box, &graph.Call{})
	}
	return nil
}

// refusal returns the error for e, which cannot take its role in a link with other.
func refusal(call, role string, e, other end) error {
	return core.Refusal(call, role, e.box, other.box, nil)
}
