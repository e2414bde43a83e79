package vmheap

import "cmp"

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
// If body or a finalizer panics, Scope leaves s as it found it, and the first panic
// reaches the caller, unless a finalizer also calls runtime.Goexit. body must not pop
// what was on s before.
func (s *Stack) Scope(body func() (Value, error)) (Value, error) {
	bottom, done := s.Len(), false
	defer s.unwind(bottom, &done)
	result, err := body()
	if s.Len() < bottom && s.owner == nil { // a suspended fiber may be unwinding
		panic("vmheap: the body of a Scope popped values that it did not push")
	}
	s.Replace(max(0, s.Len()-bottom), result)
	done = true
	return result, err
}

// unwind is deferred, and truncates s unless the call is done. It leaves a panic that is
// under way alone if it can: to raise it again in each of n nested scopes takes n² steps.
func (s *Stack) unwind(bottom int, done *bool) {
	if *done {
		return
	}
	var later any
	func() {
		defer func() { later = recover() }()
		s.Truncate(bottom)
	}()
	if later != nil {
		panic(cmp.Or(recover(), later))
	}
}
