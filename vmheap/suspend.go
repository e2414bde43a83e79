package vmheap

import "errors"

var (
	errSuspended    = errors.New("vmheap: Suspend of a stack that is suspended")
	errNotSuspended = errors.New("vmheap: Resume of a stack that is not suspended")
)

// Suspend hands all the values on s to owner, such as a fiber or a generator, until
// [Stack.Resume]. They then die with owner, even if it is among them: so if only s
// keeps owner alive, Suspend drops it. An object may own any number of stacks.
//
// s is left empty. It owns what is pushed meanwhile, as ever.
//
// Suspend fails with [ErrDead] if owner is dead, with [ErrForeign] if owner or one of
// the values is of another heap, and also if s is suspended already. Like Resume, it
// changes one link for each object on s.
func (s *Stack) Suspend(owner *Object) error {
	if s.owner != nil {
		return errSuspended
	}
	if err := s.heap.admit(owner); err != nil {
		return err
	}
	for _, r := range s.roots {
		if err := s.heap.admitValues(r.value); err != nil && !r.value.Dead() {
			return err
		}
	}
	s.trim()
	// With owner held, no finalizer runs until all is handed over.
	held := owner.self.Clone()
	defer held.Release()
	s.owner, s.suspended, s.roots = owner, s.roots, nil
	for _, r := range s.suspended {
		owner.adopt(r.value)
	}
	for i := range s.suspended {
		s.suspended[i].handle.Release()
	}
	return nil
}

// Resume takes back the values that [Stack.Suspend] handed over, and puts them under
// any that have been pushed since. It runs no finalizer, and the owner's own
// finalizer may call it. A running stack does not keep its former owner alive.
//
// Resume fails with [ErrDead] if the owner is dead, and also if s is not suspended.
func (s *Stack) Resume() error {
	owner := s.owner
	if owner == nil {
		return errNotSuspended
	}
	if owner.shape == nil {
		return deadError(owner)
	}
	for i := range s.suspended {
		s.suspended[i].hold()
	}
	for _, r := range s.suspended {
		owner.unadopt(r.value)
	}
	s.owner, s.suspended, s.roots = nil, nil, append(s.suspended, s.roots...)
	return nil
}
