package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/erase"
)

// A Slice is a sequence that owns its elements. It may hold a value many times.
// A method that takes an index panics if that is out of range.
//
// Adding or removing an element at either end takes amortized constant time, so a
// Slice can serve as a queue.
type Slice[T any] struct {
	_     [0]*T // so that a Slice of another type does not convert to this one
	deque deque
}

// Len returns the number of elements.
func (s *Slice[T]) Len() int { return len(s.deque.array) - s.deque.first }

// At returns element i.
func (s *Slice[T]) At(i int) cactus.Ref[T] {
	if n := len(s.deque.array) - s.deque.first; uint(i) >= uint(n) {
		panic(rangeError{call{"Slice.At", cactus.Ref[T]{}}, i, n})
	}
	return erase.Cast[cactus.Ref[T]](s.deque.array[s.deque.first+i])
}

// Index returns the first index of p, or -1 if it is not there.
func (s *Slice[T]) Index(p cactus.Pointer[T]) int { return s.deque.index(refOf(p)) }

// All yields each element, with its index at that moment. An element that is
// appended during the loop is not produced, and one that is inserted may be. After
// [Slice.SortFunc], the loop goes on from the same index.
func (s *Slice[T]) All() iter.Seq2[int, cactus.Ref[T]] {
	return func(yield func(int, cactus.Ref[T]) bool) { s.deque.each(erase.Cast[func(int, element) bool](yield)) }
}

// Append adds p at the end.
func (s *Slice[T]) Append(owner cactus.Node, p cactus.Pointer[T]) {
	inline(func() { s.deque.append(call{"Slice.Append", refOf(p)}, owner) })
}

// Insert adds p at index i, which may be Len.
func (s *Slice[T]) Insert(owner cactus.Node, i int, p cactus.Pointer[T]) {
	s.deque.insert(call{"Slice.Insert", refOf(p)}, owner, i)
}

// Set puts p in the place of element i.
func (s *Slice[T]) Set(owner cactus.Node, i int, p cactus.Pointer[T]) {
	s.deque.set(call{"Slice.Set", refOf(p)}, owner, i)
}

// Delete removes element i, which lowers the index of each later one.
func (s *Slice[T]) Delete(owner cactus.Node, i int) {
	s.deque.delete(call{"Slice.Delete", cactus.Ref[T]{}}, owner, i)
}

// DeleteFunc removes the elements for which del returns true. It asks about all
// of them, in order, before it removes any. It panics if del changes s.
func (s *Slice[T]) DeleteFunc(owner cactus.Node, del func(cactus.Ref[T]) bool) {
	s.deque.deleteFunc(call{"Slice.DeleteFunc", cactus.Ref[T]{}}, owner, erase.Cast[func(element) bool](del))
}

// Clear removes all the elements.
func (s *Slice[T]) Clear(owner cactus.Node) {
	s.deque.clear(call{"Slice.Clear", cactus.Ref[T]{}}, owner)
}

// SortFunc sorts s as [slices.SortStableFunc] does. It panics if cmp changes s.
// If cmp panics, s stays as it was.
func (s *Slice[T]) SortFunc(cmp func(a, b cactus.Ref[T]) int) {
	s.deque.sortFunc(call{"Slice.SortFunc", cactus.Ref[T]{}}, erase.Cast[func(a, b element) int](cmp))
}

// Copy returns a Slice of the same elements, for the clone function of
// [cactus.Rc.MakeMut]. Like a copied link, it adopts nothing itself: MakeMut gives
// the new value the links of the old.
func (s *Slice[T]) Copy() Slice[T] { return Slice[T]{deque: s.deque.clone()} }
