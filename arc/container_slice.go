package arc

import (
	"iter"
	"slices"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/ordered"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Slice is a field through which one value owns a sequence of others, as if it had a [Link]
// for each. It may hold a value many times. The zero Slice is empty. Like a Link it is atomic:
// its methods may race for as long as its owner is kept alive, and each takes effect at one
// moment. It must not be copied, other than to move it or for [Arc.MakeMut].
//
// A method that changes a Slice takes its owner: the value that it is part of. It borrows
// its arguments. Before it changes anything, it panics with [cactus.ErrNil] if the owner or a new
// element is nil, with [cactus.ErrDropped] if either is dead, with [cactus.ErrSealed] if the owner
// is sealed, and with [cactus.ErrNotAdopted] if the elements belong to another owner. A method that
// only removes accepts a dead owner if there are no elements.
//
// Before such a method returns, it drops every value that it has made unreachable. The change
// is complete by then, and no lock is held, so a destructor may use the Slice.
type Slice[T any] struct {
	_         [0]*T // so that a Slice of another type does not convert to this one
	container anyContainer
}

// Len returns the number of elements.
func (s *Slice[T]) Len() int { return s.container.len() }

// All yields the elements of one moment, with their indexes, whatever changes during the loop.
// It keeps each alive until the loop's body is done with it, and so may be the call that drops
// it. Where the owner is tombstoned, so may an element be: [Ref.TryClone] tells.
func (s *Slice[T]) All() iter.Seq2[int, Ref[T]] {
	return func(yield func(int, Ref[T]) bool) {
		s.container.eachListed((*box[T])(nil), erase.Cast[func(int, *header) bool](yield))
	}
}

// Append adds p at the end.
func (s *Slice[T]) Append(owner Node, p Pointer[T]) {
	source, isPresent := sourceOf(p)
	s.container.append(owner, boxOf(p, isPresent), source)
}

// Remove removes the first element that is p, and reports whether there was one.
func (s *Slice[T]) Remove(owner Node, p Pointer[T]) bool {
	_, isPresent := sourceOf(p)
	return s.container.remove(owner, boxOf(p, isPresent))
}

// PopFront removes the first element, and returns a new handle to it. It returns nil and
// false if s is empty. It takes amortized constant time, so a Slice can serve as a queue.
func (s *Slice[T]) PopFront(owner Node) (Arc[T], bool) {
	b := erase.Cast[*box[T]](s.container.popFront(owner, (*box[T])(nil)))
	return Arc[T]{core.Strong(b, "Slice.PopFront")}, b != nil
}

// Replace makes refs the elements, in one step. With none, it clears s.
func (s *Slice[T]) Replace(owner Node, refs ...Ref[T]) {
	s.container.replaceListed(owner, (*box[T])(nil), erase.Cast[[]*header](refs))
}

// A sliceContents has the elements of a Slice.
type sliceContents struct {
	array []*header // the elements are array[first:]
	first int
}

func (l *sliceContents) len() int                         { return len(l.array) - l.first }
func (l *sliceContents) appendTo(all []*header) []*header { return append(all, l.array[l.first:]...) }
func (l *sliceContents) delete(i int)                     { l.array, l.first = ordered.Delete(l.array, l.first, i) }

func (l *sliceContents) clone() contents {
	if l == nil {
		return new(sliceContents)
	}
	return &sliceContents{array: l.appendTo(nil)}
}

func (c *anyContainer) eachListed(like track.Box, yield func(int, *header) bool) {
	c.each("Slice.All", like, nil, yield)
}

func (c *anyContainer) append(owner Node, b track.Box, source *place) {
	e := containerEdit{call: "Slice.Append", like: b, at: c}
	defer e.finish()
	h := e.beginAddingOne(owner, "element", (*sliceContents)(nil), source)
	e.linkLocked()
	l := e.storage.contents.(*sliceContents)
	l.array = append(l.array, h)
}

func (c *anyContainer) remove(owner Node, b track.Box) bool {
	e := containerEdit{call: "Slice.Remove", like: b, at: c}
	defer e.finish()
	if !e.lockIfAny(owner) {
		return false
	}
	e.beginRemoving()
	l := e.storage.contents.(*sliceContents)
	i := slices.Index(l.array[l.first:], headerOf(b))
	if i >= 0 {
		e.mustUnlinkLocked(headerOf(b))
		l.delete(i)
	}
	return i >= 0
}

// popFront returns the element with a handle counted for the caller, or nil.
func (c *anyContainer) popFront(owner Node, like track.Box) (popped *header) {
	var held *header
	defer func() {
		if held != popped {
			held.release(boxAt(held, like), &graph.Call{})
		}
	}()
	e := containerEdit{call: "Slice.PopFront", like: like, at: c}
	defer e.finish()
	if !e.lockIfAny(owner) {
		return nil
	}
	l := e.storage.contents.(*sliceContents)
	l.array[l.first].hold(boxAt(l.array[l.first], like), e.call) // which may take the lock of its graph
	held = l.array[l.first]
	e.beginRemoving()
	e.mustUnlinkLocked(held)
	e.storage.contents.(*sliceContents).delete(0)
	return held
}

func (c *anyContainer) replaceListed(owner Node, like track.Box, elements []*header) {
	c.replace("Slice.Replace", "element", like, owner, &sliceContents{array: slices.Clone(elements)}, (*sliceContents)(nil))
}
