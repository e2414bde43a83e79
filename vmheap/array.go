package vmheap

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// An Array is a borrowed view of an object that owns a sequence of values. Adding
// or removing an item at either end takes amortized constant time.
type Array struct{ *Object }

// NewArray pushes a new empty array. class may be the zero Class. The stack owns
// the array; the result is borrowed.
func (s *Stack) NewArray(class Class) (Array, error) {
	o, err := s.newObject(KindArray, class, 0)
	return Array{o}, err
}

// AsArray returns the array in v, borrowed, if it is one.
func (v Value) AsArray() (Array, bool) {
	o := v.objectOfKind(KindArray)
	return Array{o}, o != nil
}

// Len returns the number of items.
func (a Array) Len() int { return len(a.numbered()) }

// Get returns item i, borrowed, if there is one.
func (a Array) Get(i int) (Value, bool) { return a.Slot(i) }

// Set overwrites item i. The array comes to own v, and lets go of the old item,
// which may die at once. To exchange two items, use [Array.Swap].
func (a Array) Set(i int, v Value) error { return a.SetSlot(i, v) }

// Append adds v at the end. The array comes to own it.
func (a Array) Append(v Value) error { return a.Insert(a.Len(), v) }

// Insert puts v before item i, or at the end if i is Len. The array comes to own
// it.
func (a Array) Insert(i int, v Value) error {
	if err := a.accept(v); err != nil {
		return err
	}
	if i < 0 || i > a.Len() {
		return indexError(i, a.Len())
	}
	if !a.isNearFront(i) {
		a.insert(a.shape.width+i, v)
		return nil
	}
	s := a.unshare()
	if s.width == len(s.names) {
		a.refit()
	}
	s.width--
	items := a.numbered()
	copy(items, items[1:i+1])
	items[i] = v
	a.adopt(v)
	return nil
}

// Remove takes out item i and lets go of it. To keep the item, use [Array.Take].
func (a Array) Remove(i int) error {
	if err := a.checkSlot(i); err != nil {
		return err
	}
	a.remove(i)
	return nil
}

// Take moves item i from the array to the top of s, and returns it, borrowed.
func (a Array) Take(s *Stack, i int) (Value, error) {
	if err := a.checkSlot(i); err != nil {
		return Value{}, err
	}
	item := a.numbered()[i]
	s.Push(item)
	a.remove(i)
	return item, nil
}

func (a Array) remove(i int) {
	items := a.numbered()
	old := items[i]
	if a.isNearFront(i) {
		copy(items[1:], items[:i])
		items[0] = Value{}
		a.unshare().width++
	} else {
		copy(items[i:], items[i+1:])
		items[len(items)-1] = Value{}
		a.slots = a.slots[:len(a.slots)-1]
	}
	a.trim()
	a.unadopt(old)
}

// isNearFront reports whether a change at i should move the items before i, and not
// those after. They move into or out of the room that a private shape has after its
// fields, which is not worth making for a short array.
func (a Array) isNearFront(i int) bool { return a.Len()-i > i+32 }

// Swap exchanges items i and j. It runs no finalizer.
func (a Array) Swap(i, j int) error {
	if err := cmp.Or(a.checkSlot(i), a.checkSlot(j)); err != nil {
		return err
	}
	items := a.numbered()
	items[i], items[j] = items[j], items[i]
	return nil
}

// Sort sorts the items as [slices.SortStableFunc] does. compare may do anything, such
// as run script code: the array and its items stay on s until Sort returns, and the
// array keeps its old order until the last comparison is over.
//
// Sort stops at the first error from compare, and returns that error. If compare has
// left other items in the array, or another order, Sort fails with [ErrChanged]. In
// both cases the array stays as compare left it.
//
// What a successful compare leaves on s is popped. What a failed one leaves, such as
// an exception, is on top of s when Sort returns.
func (a Array) Sort(s *Stack, compare func(x, y Value) (int, error)) (err error) {
	if a.shape == nil {
		return deadError(a.Object)
	}
	bottom, done := s.Len(), false
	defer s.unwind(bottom, &done)
	before := slices.Clone(a.numbered())
	s.Push(a.Value())
	for _, item := range before {
		if item.maybeObject() {
			s.Push(item)
		}
	}
	sorted, height := slices.Clone(before), s.Len()
	slices.SortStableFunc(sorted, func(x, y Value) (order int) {
		if err == nil {
			if order, err = compare(x, y); err == nil {
				s.Truncate(height)
			}
		}
		return order
	})
	if err == nil && !slices.EqualFunc(before, a.numbered(), func(x, y Value) bool { return x.identity() == y.identity() }) {
		err = ErrChanged
	}
	if err == nil {
		copy(a.numbered(), sorted)
	}
	kept := max(0, s.Len()-height) // by a compare that failed
	destructor.Finish(func() {
		for s.Len() > bottom+kept {
			s.Remove(s.Len() - 1 - kept)
		}
		s.trim()
	})
	done = true
	return err
}

// Clear removes the last item until none is left, so it also removes those that
// finalizers add meanwhile.
func (a Array) Clear() {
	if a.Len() == 0 { // a zero Array must panic outside Finish
		return
	}
	destructor.Finish(func() {
		for a.Len() > 0 {
			a.remove(a.Len() - 1)
		}
	})
}

// All yields the indexes and the items, borrowed. The loop may change the array:
// each step reads the next index as the array then is.
func (a Array) All() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		for i := 0; i < a.Len(); i++ {
			if !yield(i, a.numbered()[i]) {
				return
			}
		}
	}
}
