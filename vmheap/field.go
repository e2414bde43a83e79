package vmheap

import (
	"iter"
	"slices"
)

// Field returns o's field of that name, borrowed, if it has one.
func (o *Object) Field(name Symbol) (Value, bool) {
	if i := o.shape.find(name); i >= 0 {
		return o.slots[i], true
	}
	return Value{}, false
}

// SetField adds or overwrites a field. o comes to own v, and lets go of the old
// value.
func (o *Object) SetField(name Symbol, v Value) error {
	if i := o.shape.find(name); i >= 0 {
		return o.store(&o.slots[i], v)
	}
	if err := o.accept(v); err != nil {
		return err
	}
	o.insert(len(o.shape.names), v)
	o.shape = o.shape.with(name)
	return nil
}

// DeleteField removes a field and lets go of its value. It reports whether there
// was one.
func (o *Object) DeleteField(name Symbol) bool {
	i := o.shape.find(name)
	if i < 0 {
		return false
	}
	o.shape = o.shape.without(name)
	o.remove(i)
	return true
}

// Fields yields o's fields, borrowed, in the order they were added. If the loop
// changes o, deleted fields are skipped and new ones are left out.
func (o *Object) Fields() iter.Seq2[Symbol, Value] {
	return func(yield func(Symbol, Value) bool) {
		if o.shape == nil {
			return
		}
		for _, name := range o.shape.names {
			if v, ok := o.Field(name); ok && !yield(name, v) {
				return
			}
		}
	}
}

// A shape is what objects of one kind have in common when they were given the
// same fields in the same order. Shapes last as long as their heap.
type shape struct {
	heap  *Heap
	kind  Kind
	names []Symbol

	// A run of shapes that each add one field shares names' array and index,
	// so index may know names beyond the end of this shape. It is nil while
	// names is short enough to scan.
	index map[Symbol]int

	next     map[Symbol]*shape
	lastNext *shape // the latest result of with
}

const maxScannedFields = 8

// find returns the slot of a field, or -1. The nil shape has no fields.
func (s *shape) find(name Symbol) int {
	if s == nil {
		return -1
	}
	if s.index == nil {
		for i, n := range s.names {
			if n == name {
				return i
			}
		}
	} else if i, ok := s.index[name]; ok && i < len(s.names) {
		return i
	}
	return -1
}

// with returns the shape that has one more field.
func (s *shape) with(name Symbol) *shape {
	if s.lastNext == nil || s.lastNext.names[len(s.names)] != name {
		if s.lastNext = s.next[name]; s.lastNext == nil {
			s.lastNext = s.extend(name)
		}
	}
	return s.lastNext
}

func (s *shape) extend(name Symbol) *shape {
	names, index := s.names, s.index
	if s.next == nil {
		s.next = make(map[Symbol]*shape)
	} else {
		names, index = slices.Clip(names), nil // an earlier extension shares them
	}
	names = append(names, name)
	if index == nil && len(names) > maxScannedFields {
		index = make(map[Symbol]int)
	}
	for i := len(index); index != nil && i < len(names); i++ {
		index[names[i]] = i
	}
	s.next[name] = &shape{heap: s.heap, kind: s.kind, names: names, index: index}
	return s.next[name]
}

// without returns the shape that has one field fewer.
func (s *shape) without(name Symbol) *shape {
	result := &s.heap.emptyShapes[s.kind]
	for _, n := range s.names {
		if n != name {
			result = result.with(n)
		}
	}
	return result
}
