package vmheap

// Scope calls body, and then replaces all that body has left on s with the value that
// body returns. So s ends one value higher, and the result is borrowed from there.
// Scope is for interpreters that walk a tree: wrap the evaluation of each node in a
// Scope, and its temporaries need no other care. [Stack.Push] keeps a borrowed value
// alive until the scope ends.
//
// The value is kept even if body returns an error, which Scope passes on. That is how
// to throw: return the exception together with an error that says so. The exception
// then has an owner while finalizers run, and no variable that they could overwrite.
//
// If body or a finalizer panics, Scope leaves s as it found it. body must not pop what
// was on s before.
func (s *Stack) Scope(body func() (Value, error)) (Value, error) {
	bottom, kept := s.Len(), 0
	defer func() { s.closeScope(bottom, kept) }()
	result, err := body()
	if s.Len() < bottom && s.owner == nil { // a suspended fiber may be unwinding
		panic("vmheap: the body of a Scope popped values that it did not push")
	}
	s.Replace(max(0, s.Len()-bottom), result)
	kept = 1
	return result, err
}

// closeScope lets go of the values from position bottom up, newest first, but for
// the top kept. It goes on if a finalizer panics, and then keeps none.
func (s *Stack) closeScope(bottom, kept int) {
	if s.Len() <= bottom+kept {
		return
	}
	done := false
	defer func() {
		if !done {
			s.closeScope(bottom, 0)
		}
	}()
	for s.Len() > bottom+kept {
		s.Remove(s.Len() - 1 - kept)
	}
	s.trim()
	done = true
}
