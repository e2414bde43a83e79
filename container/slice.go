package container

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Slice is a sequence that owns its elements. It may hold a value many times.
// A method that takes an index panics if that is out of range.
type Slice[T any] struct {
	elements []cactus.Ref[T]
	ownership[T]
	loops   *loop
	changes uint // not 0 once there has been an element
}

// Len returns the number of elements.
func (s *Slice[T]) Len() int { return len(s.elements) }

// At returns element i.
func (s *Slice[T]) At(i int) cactus.Ref[T] {
	if uint(i) >= uint(len(s.elements)) {
		panic(rangeError[T]{"Slice.At", i, len(s.elements)})
	}
	return s.elements[i]
}

// Index returns the first index of p, or -1 if it is not there.
func (s *Slice[T]) Index(p cactus.Pointer[T]) int { return slices.Index(s.elements, refOf(p)) }

// All yields each element, with its index at that moment. An element that is
// appended during the loop is not produced, and one that is inserted may be. After
// [Slice.SortFunc], the loop goes on from the same index.
func (s *Slice[T]) All() iter.Seq2[int, cactus.Ref[T]] {
	return func(yield func(int, cactus.Ref[T]) bool) {
		if len(s.elements) == 0 {
			return
		}
		l := startLoop(&s.loops, len(s.elements))
		defer l.stop()
		// The owner's death zeroes s, and tells no loop.
		for l.next < min(l.end, len(s.elements)) {
			i := l.next
			l.next++
			if !yield(i, s.elements[i]) {
				return
			}
		}
	}
}

// Append adds p at the end.
func (s *Slice[T]) Append(owner cactus.Node, p cactus.Pointer[T]) {
	s.elements = append(s.elements, s.adopt("Slice.Append", owner, p))
}

// Insert adds p at index i, which may be Len.
func (s *Slice[T]) Insert(owner cactus.Node, i int, p cactus.Pointer[T]) {
	if i != len(s.elements) {
		s.checkIndex("Slice.Insert", i)
	}
	s.elements = slices.Insert(s.elements, i, s.adopt("Slice.Insert", owner, p))
	s.loops.inserted(i)
}

func (s *Slice[T]) adopt(call string, owner cactus.Node, p cactus.Pointer[T]) cactus.Ref[T] {
	s.checkOwner(call, owner)
	r, v := adoptable(call, "element", p, owner)
	s.owner.Adopt(v, 1)
	s.changes++
	return r
}

// Set puts p in the place of element i.
func (s *Slice[T]) Set(owner cactus.Node, i int, p cactus.Pointer[T]) {
	s.checkOwner("Slice.Set", owner)
	s.checkIndex("Slice.Set", i)
	r, v := adoptable("Slice.Set", "element", p, owner)
	orphan := s.replace("Slice.Set", s.elements[i], v)
	s.elements[i] = r
	s.changes++
	s.collect(orphan)
}

// Delete removes element i, and moves the later ones down.
func (s *Slice[T]) Delete(owner cactus.Node, i int) {
	s.checkOwner("Slice.Delete", owner)
	s.checkIndex("Slice.Delete", i)
	orphan := s.replace("Slice.Delete", s.elements[i], nil)
	s.loops.deleted(i)
	s.keep(slices.Delete(s.elements, i, i+1))
	s.collect(orphan)
}

// DeleteFunc removes the elements for which del returns true. It asks about all
// of them, in order, before it removes any. It panics if del changes s.
func (s *Slice[T]) DeleteFunc(owner cactus.Node, del func(cactus.Ref[T]) bool) {
	const call = "Slice.DeleteFunc"
	if del == nil {
		panic(misuse.Of[T](call, misuse.NilFunc("del")))
	}
	if len(s.elements) == 0 {
		mustName[T](call, owner)
		return
	}
	s.checkOwner(call, owner)
	doomed, changes := make([]bool, len(s.elements)), s.changes
	for i, e := range s.elements {
		doomed[i] = del(e)
		s.checkUnchanged(call, changes)
	}
	s.checkOwner(call, owner) // del may have freed it

	var links graph.Batch
	kept := s.elements[:0]
	for i, e := range s.elements {
		if doomed[i] {
			s.letGo(e, &links)
			s.loops.deleted(len(kept))
		} else {
			kept = append(kept, e)
		}
	}
	clear(s.elements[len(kept):])
	s.keep(kept)
	links.Collect(&graph.Plain)
}

// Clear removes all the elements.
func (s *Slice[T]) Clear(owner cactus.Node) {
	if len(s.elements) == 0 {
		mustName[T]("Slice.Clear", owner)
		s.elements = nil
		return
	}
	s.checkOwner("Slice.Clear", owner)
	var links graph.Batch
	for _, e := range s.elements {
		s.letGo(e, &links)
		s.loops.deleted(0)
	}
	s.keep(nil)
	links.Collect(&graph.Plain)
}

// SortFunc sorts s as [slices.SortStableFunc] does. It panics if cmp changes s.
// If cmp panics, s stays as it was.
func (s *Slice[T]) SortFunc(cmp func(a, b cactus.Ref[T]) int) {
	const call = "Slice.SortFunc"
	if cmp == nil {
		panic(misuse.Of[T](call, misuse.NilFunc("cmp")))
	}
	if len(s.elements) < 2 {
		return
	}
	sorted, changes := slices.Clone(s.elements), s.changes
	slices.SortStableFunc(sorted, func(a, b cactus.Ref[T]) int {
		order := cmp(a, b)
		s.checkUnchanged(call, changes)
		return order
	})
	s.keep(sorted)
}

// Copy returns a Slice of the same elements, for the clone function of
// [cactus.Rc.MakeMut]. Like a copied link, it adopts nothing itself: MakeMut gives
// the new value the links of the old.
func (s *Slice[T]) Copy() Slice[T] {
	return Slice[T]{elements: slices.Clone(s.elements), ownership: s.copy(), changes: s.changes}
}

// keep makes these the elements, and gives back the room that they do not need.
func (s *Slice[T]) keep(elements []cactus.Ref[T]) {
	if n := len(elements); isSparse(n, cap(elements)) {
		elements = append(make([]cactus.Ref[T], 0, 2*n), elements...)
	}
	s.elements = elements
	s.changes++
}

func (s *Slice[T]) checkOwner(call string, owner cactus.Node) {
	if !s.knows(owner) {
		s.claim(call, owner, slices.Values(s.elements))
	}
}

func (s *Slice[T]) checkIndex(call string, i int) {
	if uint(i) >= uint(len(s.elements)) {
		panic(rangeError[T]{call, i, len(s.elements)})
	}
}

var errChanged = errors.New("its function has changed the slice, or freed its owner")

func (s *Slice[T]) checkUnchanged(call string, changes uint) {
	if s.changes != changes {
		panic(misuse.Of[T](call, errChanged))
	}
}

// A rangeError builds its text late, so that At can inline.
type rangeError[T any] struct {
	call       string
	index, len int
}

func (e rangeError[T]) Error() string {
	return misuse.Of[T](e.call, fmt.Errorf("index %d out of range with length %d", e.index, e.len)).Error()
}
