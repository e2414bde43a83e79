package vmheap

// A Weak is a borrowed view of an object that points at another without owning
// it.
type Weak struct{ *Object }

// NewWeak pushes a new weak reference to target, which must not be nil. class may
// be the zero Class. The stack owns the reference; the result is borrowed.
func (s *Stack) NewWeak(class Class, target *Object) (Weak, error) {
	if err := s.heap.admit(target); err != nil {
		return Weak{}, err
	}
	o, err := s.newObject(KindWeak, class, 0)
	if err == nil {
		o.data = target
	}
	return Weak{o}, err
}

// AsWeak returns the weak reference in v, borrowed, if it is one.
func (v Value) AsWeak() (Weak, bool) {
	o := v.objectOfKind(KindWeak)
	return Weak{o}, o != nil
}

// Get returns the target, borrowed. It returns nil from the moment before the
// first finalizer of the target's cycle runs.
func (w Weak) Get() Value {
	if target, ok := w.data.(*Object); ok && target.self.Alive() {
		return target.Value()
	}
	return Value{}
}
