package vmheap

// NewHost pushes a new object of one of the host's own types, such as a closure
// or a bound method. It carries data, which is any Go value, and n numbered
// slots, nil at first. class may be the zero Class. The stack owns the object;
// the result is borrowed.
//
// The object owns what is in its slots and fields. A Value inside data is only
// borrowed.
func NewHost[T any](s *Stack, class Class, data T, n int) (*Object, error) {
	o, err := s.newObject(KindHost, class, n)
	if err == nil {
		o.data = data
	}
	return o, err
}

// HostData returns the data of v, if v is a host object whose data is a T.
func HostData[T any](v Value) (data T, ok bool) {
	if o, isObject := v.AsObject(); isObject && o.Kind() == KindHost {
		data, ok = o.data.(T)
	}
	return data, ok
}

// Slot returns numbered slot i, borrowed, if there is one. A host object has as
// many as [NewHost] gave it, a cell has one, and an array has one for each item.
func (o *Object) Slot(i int) (Value, bool) {
	if o.hasSlot(i) {
		return o.slots[o.shape.width+i], true
	}
	return Value{}, false
}

// SetSlot overwrites numbered slot i. o comes to own v, and lets go of the old
// value.
func (o *Object) SetSlot(i int, v Value) error {
	if o.hasSlot(i) {
		return o.store(&o.slots[o.shape.width+i], v)
	}
	return o.checkSlot(i)
}

func (o *Object) hasSlot(i int) bool {
	return o.shape != nil && uint(i) < uint(len(o.slots)-o.shape.width)
}

func (o *Object) checkSlot(i int) error {
	if o.shape == nil {
		return deadError(o)
	}
	if !o.hasSlot(i) {
		return indexError(i, len(o.numbered()))
	}
	return nil
}
