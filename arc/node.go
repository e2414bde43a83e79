package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/track"
)

// An end is the box that a Node pointed at when it was asked, as one end of a link.
type end struct {
	*header           // nil for a nil handle
	box     track.Box // a *box[T], which may be a nil pointer; nil for a nil Node
}

func endAt(b track.Box) end { return end{headerOf(b), b} }

// endOf returns n's box, which for a Count it makes if there is none.
func endOf(n Node) (e end) {
	if n != nil {
		e, _, _ = n.locate(true)
	}
	return e
}

// hasLeft reports whether n, which gave e, is a Link that has been set since.
func (e end) hasLeft(n Node) bool {
	now, link, _ := n.locate(false)
	return link != nil && now.header != e.header
}

// cloneNode counts one more handle to n's box, as n's Clone would, and returns the box.
// It counts none if that is a nil pointer.
func cloneNode(n Node, call string) track.Box {
	e, link, _ := n.locate(true)
	if link != nil {
		return boxAt(link.addHandle(e.box, call), e.box)
	}
	addHandle(e.box, call)
	return e.box
}

// refusal returns the error for e, which cannot take its role in a link with other.
func refusal(call, role string, e, other end) error {
	return core.Refusal(call, role, e.box, other.box, nil)
}
