package vmheap

// A Cell is a borrowed view of an object that owns one value: a variable that
// closures share.
type Cell struct{ *Object }

// NewCell pushes a new cell that owns v. The stack owns the cell; the result is
// borrowed.
func (s *Stack) NewCell(v Value) (Cell, error) {
	if err := s.heap.admitValues(v); err != nil {
		return Cell{}, err
	}
	o, err := s.newObject(KindCell, Class{}, 1)
	if err != nil {
		return Cell{}, err
	}
	o.slots[0] = v
	o.adopt(v)
	return Cell{o}, nil
}

// AsCell returns the cell in v, borrowed, if it is one.
func (v Value) AsCell() (Cell, bool) {
	o := v.objectOfKind(KindCell)
	return Cell{o}, o != nil
}

// Get returns the cell's value, borrowed.
func (c Cell) Get() Value {
	v, _ := c.Slot(0)
	return v
}

// Set makes the cell own v, and lets go of the old value.
func (c Cell) Set(v Value) error { return c.SetSlot(0, v) }
