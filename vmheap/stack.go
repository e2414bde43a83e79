package vmheap

import "github.com/cactus-rc/cactus/internal/destructor"

// A Stack owns an interpreter's locals and temporaries, and every new object.
// Make one with [Heap.NewStack]; a heap may have many.
//
// Positions count from 0 at the bottom. One that is out of range is a bug in the
// interpreter, and panics.
type Stack struct {
	heap  *Heap
	roots []Root // those beyond its length hold no handle

	// From Suspend to Resume: the values that owner has adopted, with no handles.
	owner     *Object
	suspended []Root
}

// NewStack returns an empty stack, which grows as needed. Call Truncate(0) when
// done with it.
func (h *Heap) NewStack() *Stack { return &Stack{heap: h} }

// Len returns the number of values on s.
func (s *Stack) Len() int { return len(s.roots) }

// Get returns the value at position i, borrowed.
func (s *Stack) Get(i int) Value { return s.roots[i].value }

// Peek returns the value that is depth below the top, borrowed.
func (s *Stack) Peek(depth int) Value { return s.roots[len(s.roots)-1-depth].value }

// Set makes position i own v, and lets go of the old value.
func (s *Stack) Set(i int, v Value) { s.roots[i].Set(v) }

// Push puts v on top. The stack comes to own it.
func (s *Stack) Push(v Value) {
	s.roots = append(s.roots, Root{value: v})
	if v.maybeObject() {
		inline(func() { s.roots[len(s.roots)-1].hold() })
	}
}

// Pop lets go of the top value. It returns nothing, since that may have been the
// value's last owner: Peek, use the value, and then Pop.
func (s *Stack) Pop() {
	top := &s.roots[len(s.roots)-1]
	s.roots = s.roots[:len(s.roots)-1]
	if top.value.maybeObject() {
		inline(func() { top.handle.Release() })
	}
}

// Truncate pops until at most n values are left. It is all that unwinding after an
// error takes. Like Replace, and unlike Pop, it gives memory back once the stack is
// far below its greatest depth, and it finishes its work if a finalizer panics.
func (s *Stack) Truncate(n int) {
	// A call of maybeObject here would keep Truncate from inlining.
	for len(s.roots) > n {
		if len(s.roots) > cap(s.roots)/sparseStack && s.roots[len(s.roots)-1].value.bits != objectBits {
			s.roots = s.roots[:len(s.roots)-1]
		} else {
			inline(func() { s.popTo(n) })
		}
	}
}

// A stack shrinks when it has this many places for each value. Calls make a stack
// swing widely, and should seldom move it.
const sparseStack = 256

func (s *Stack) popTo(n int) {
	_ = s.roots[n] // Finish would never end
	destructor.Finish(func() {
		for len(s.roots) > n {
			s.Pop()
		}
		s.trim()
	})
}

func (s *Stack) trim() {
	if len(s.roots) < cap(s.roots)/sparseStack {
		s.roots = append(make([]Root, 0, max(2*len(s.roots), sparseStack-1)), s.roots...)
	}
}

// Replace puts v in the place of the top n values, and lets go of those from the
// top down. v may be borrowed from one of them. That is how an operator replaces
// its operands, and a call its frame. If a finalizer panics, the n values still
// go, and v goes too.
func (s *Stack) Replace(n int, v Value) {
	bottom := len(s.roots) - n
	_ = s.roots[:bottom:len(s.roots)] // panic before any change
	done := false
	defer func() { // not Finish, which would slow each return of a script's function
		if !done {
			destructor.Resume(recover(), func() { s.Truncate(bottom) })
		}
	}()
	if !v.maybeObject() {
		for len(s.roots) > bottom {
			s.Pop()
		}
		s.roots = append(s.roots, Root{value: v})
		s.trim()
		done = true
		return
	}
	if n == 0 || s.Peek(0).identity() != v.identity() {
		s.Push(v)
	}
	// v sinks one place at a time, so a finalizer finds a whole stack.
	for i := len(s.roots) - 2; i >= bottom; i = len(s.roots) - 2 {
		below, top := &s.roots[i], &s.roots[i+1]
		handle := below.handle
		below.value, below.handle = top.value, top.handle.Take()
		s.roots = s.roots[:i+1]
		handle.Release()
	}
	s.trim()
	done = true
}

// Sink moves the top value down past depth others. No owner changes.
func (s *Stack) Sink(depth int) {
	roots := s.roots[len(s.roots)-1-depth:]
	for i := depth; i > 0; i-- {
		roots[i-1], roots[i] = roots[i], roots[i-1]
	}
}

// Remove lets go of the value at position i. Those above it move down.
func (s *Stack) Remove(i int) {
	_ = s.roots[i]
	for ; i < len(s.roots)-1; i++ {
		s.roots[i], s.roots[i+1] = s.roots[i+1], s.roots[i]
	}
	s.Pop()
}
