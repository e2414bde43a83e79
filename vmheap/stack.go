package vmheap

// A Stack owns an interpreter's locals and temporaries, and every new object.
// Make one with [Heap.NewStack]; a heap may have many.
//
// Positions count from 0 at the bottom. One that is out of range is a bug in the
// interpreter, and panics.
type Stack struct {
	heap  *Heap
	roots []Root // those beyond its length hold no handle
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
		slowPath(func() { s.holdTop() })
	}
}

func (s *Stack) holdTop() {
	top := &s.roots[len(s.roots)-1]
	if o, ok := top.value.AsObject(); ok {
		top.handle = o.self.Clone() // nil if o is dead
	}
}

// Pop lets go of the top value. It returns nothing, since that may have been the
// value's last owner: Peek, use the value, and then Pop.
func (s *Stack) Pop() {
	top := &s.roots[len(s.roots)-1]
	s.roots = s.roots[:len(s.roots)-1]
	if top.value.maybeObject() {
		slowPath(func() { top.release() })
	}
}

// Truncate pops until at most n values are left. It is all that unwinding after an
// error takes.
func (s *Stack) Truncate(n int) {
	for len(s.roots) > n {
		s.Pop()
	}
}

// Replace puts v in the place of the top n values, and lets go of those from the
// top down. v may be borrowed from one of them. That is how an operator replaces
// its operands, and a call its frame.
func (s *Stack) Replace(n int, v Value) {
	bottom := len(s.roots) - n
	_ = s.roots[:bottom:len(s.roots)] // panic before any change
	if !v.maybeObject() {
		s.Truncate(bottom)
		s.Push(v)
		return
	}
	if n == 0 || s.Peek(0).identity() != v.identity() {
		s.Push(v)
	}
	// v sinks one place at a time, so a finalizer finds a whole stack.
	for i := len(s.roots) - 2; i >= bottom; i-- {
		s.roots[i], s.roots[i+1] = s.roots[i+1], s.roots[i]
		s.Pop()
	}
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
