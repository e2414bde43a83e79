package container

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Slice is a sequence that owns its elements. It may hold a value many times.
// A method that takes an index panics if that is out of range.
//
// Adding or removing an element at either end takes amortized constant time, so a
// Slice can serve as a queue.
type Slice[T any] struct {
	array []cactus.Ref[T] // the elements are array[first:]; every other slot is zero
	first int
	ownership[T]
	loops   *loop
	changes uint // not 0 once there has been an element
}

// Len returns the number of elements.
func (s *Slice[T]) Len() int { return len(s.array) - s.first }

func (s *Slice[T]) elements() []cactus.Ref[T] { return s.array[s.first:] }

// At returns element i.
func (s *Slice[T]) At(i int) cactus.Ref[T] {
	if n := len(s.array) - s.first; uint(i) >= uint(n) {
		panic(rangeError[T]{"Slice.At", i, n})
	}
	return s.array[s.first+i]
}

// Index returns the first index of p, or -1 if it is not there.
func (s *Slice[T]) Index(p cactus.Pointer[T]) int { return slices.Index(s.elements(), refOf(p)) }

// All yields each element, with its index at that moment. An element that is
// appended during the loop is not produced, and one that is inserted may be. After
// [Slice.SortFunc], the loop goes on from the same index.
func (s *Slice[T]) All() iter.Seq2[int, cactus.Ref[T]] {
	return func(yield func(int, cactus.Ref[T]) bool) {
		if s.Len() == 0 {
			return
		}
		l := startLoop(&s.loops, s.Len())
		defer l.stop()
		// The owner's death zeroes s, and tells no loop.
		for l.next < min(l.end, len(asan.Peek(&s.array))-asan.Peek(&s.first)) {
			i := l.next
			l.next++
			if !yield(i, s.array[s.first+i]) {
				return
			}
		}
	}
}

// Append adds p at the end.
func (s *Slice[T]) Append(owner cactus.Node, p cactus.Pointer[T]) {
	s.array = append(s.array, s.adopt("Slice.Append", owner, p))
}

// Insert adds p at index i, which may be Len.
func (s *Slice[T]) Insert(owner cactus.Node, i int, p cactus.Pointer[T]) {
	if i != s.Len() {
		s.checkIndex("Slice.Insert", i)
	}
	s.insert(i, s.adopt("Slice.Insert", owner, p))
	s.loops.inserted(i)
}

// insert moves the elements on the shorter side of i.
func (s *Slice[T]) insert(i int, r cactus.Ref[T]) {
	n := s.Len()
	if i >= n/2 {
		s.array = slices.Insert(s.array, s.first+i, r)
		return
	}
	if s.first == 0 {
		s.first = n/4 + 1 // well below the room that remove takes back
		s.array = slices.Grow(s.array, s.first)[:s.first+n]
		copy(s.elements(), s.array)
		clear(s.array[:s.first])
	}
	s.first--
	elements := s.elements()
	copy(elements, elements[1:i+1])
	elements[i] = r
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
	orphan := s.replace("Slice.Set", s.array[s.first+i], v)
	s.array[s.first+i] = r
	s.changes++
	s.collect(orphan)
}

// Delete removes element i, which lowers the index of each later one.
func (s *Slice[T]) Delete(owner cactus.Node, i int) {
	s.checkOwner("Slice.Delete", owner)
	s.checkIndex("Slice.Delete", i)
	orphan := s.replace("Slice.Delete", s.array[s.first+i], nil)
	s.loops.deleted(i)
	s.remove(i)
	s.collect(orphan)
}

// remove moves the elements on the shorter side of i. Once there is much room at
// the front it moves them all down, so that a queue stays within one array.
func (s *Slice[T]) remove(i int) {
	array, first := s.array, s.first
	if i >= s.Len()/2 {
		array = slices.Delete(array, first+i, first+i+1)
	} else {
		copy(array[first+1:], array[first:first+i])
		array[first] = cactus.Ref[T]{}
		first++
	}
	if first > (len(array)-first)/2 {
		array, first = slices.Delete(array, 0, first), 0
	}
	s.keep(array, first)
}

// DeleteFunc removes the elements for which del returns true. It asks about all
// of them, in order, before it removes any. It panics if del changes s.
func (s *Slice[T]) DeleteFunc(owner cactus.Node, del func(cactus.Ref[T]) bool) {
	const call = "Slice.DeleteFunc"
	if del == nil {
		panic(misuse.Of[T](call, misuse.NilFunc("del")))
	}
	if s.Len() == 0 {
		mustName[T](call, owner)
		return
	}
	s.checkOwner(call, owner)
	doomed, changes := make([]bool, s.Len()), s.changes
	for i, e := range s.elements() {
		doomed[i] = del(e)
		s.checkUnchanged(call, changes)
	}
	s.checkOwner(call, owner) // del may have freed it

	var links graph.Batch
	kept := s.array[:0]
	for i, e := range s.elements() {
		if doomed[i] {
			s.letGo(e, &links)
			s.loops.deleted(len(kept))
		} else {
			kept = append(kept, e)
		}
	}
	clear(s.array[len(kept):])
	s.keep(kept, 0)
	links.Collect(&graph.Releasing)
}

// Clear removes all the elements.
func (s *Slice[T]) Clear(owner cactus.Node) {
	if s.Len() == 0 {
		mustName[T]("Slice.Clear", owner)
		s.array, s.first = nil, 0
		return
	}
	s.checkOwner("Slice.Clear", owner)
	var links graph.Batch
	for _, e := range s.elements() {
		s.letGo(e, &links)
		s.loops.deleted(0)
	}
	s.keep(nil, 0)
	links.Collect(&graph.Releasing)
}

// SortFunc sorts s as [slices.SortStableFunc] does. It panics if cmp changes s.
// If cmp panics, s stays as it was.
func (s *Slice[T]) SortFunc(cmp func(a, b cactus.Ref[T]) int) {
	const call = "Slice.SortFunc"
	if cmp == nil {
		panic(misuse.Of[T](call, misuse.NilFunc("cmp")))
	}
	if s.Len() < 2 {
		return
	}
	sorted, changes := slices.Clone(s.elements()), s.changes
	slices.SortStableFunc(sorted, func(a, b cactus.Ref[T]) int {
		order := cmp(a, b)
		s.checkUnchanged(call, changes)
		return order
	})
	s.keep(sorted, 0)
}

// Copy returns a Slice of the same elements, for the clone function of
// [cactus.Rc.MakeMut]. Like a copied link, it adopts nothing itself: MakeMut gives
// the new value the links of the old.
func (s *Slice[T]) Copy() Slice[T] {
	return Slice[T]{array: slices.Clone(s.elements()), ownership: s.copy(), changes: s.changes}
}

// keep makes array[first:] the elements, and gives back the room that they do not need.
func (s *Slice[T]) keep(array []cactus.Ref[T], first int) {
	if n := len(array) - first; isSparse(n, cap(array)) {
		array, first = append(make([]cactus.Ref[T], 0, 2*n), array[first:]...), 0
	}
	s.array, s.first = array, first
	s.changes++
}

func (s *Slice[T]) checkOwner(call string, owner cactus.Node) {
	if !s.knows(owner) {
		s.claim(call, owner, slices.Values(s.elements()))
	}
}

func (s *Slice[T]) checkIndex(call string, i int) {
	if uint(i) >= uint(s.Len()) {
		panic(rangeError[T]{call, i, s.Len()})
	}
}

var errChanged = errors.New("its function has changed the slice, or freed its owner")

func (s *Slice[T]) checkUnchanged(call string, changes uint) {
	if asan.Peek(&s.changes) != changes {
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
