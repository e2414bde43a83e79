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
	if s := o.shape; s.private == nil && len(o.slots) < maxSharedSlots {
		o.shape = s.with(name)
		o.insert(s.width, v)
	} else {
		o.addPrivate(name, v)
		o.adopt(v)
	}
	return nil
}

// DeleteField removes a field and lets go of its value. It reports whether there
// was one.
func (o *Object) DeleteField(name Symbol) bool {
	i := o.shape.find(name)
	if i < 0 {
		return false
	}
	old := o.slots[i]
	o.deletePrivate(i)
	o.trim()
	o.unadopt(old)
	return true
}

// Fields yields o's fields, borrowed, in the order they were added. If the loop
// changes o, deleted fields are skipped and new ones are left out.
func (o *Object) Fields() iter.Seq2[Symbol, Value] {
	return func(yield func(Symbol, Value) bool) {
		if o.shape == nil {
			return
		}
		names := o.shape.names
		var start privateShape
		if p := o.shape.private; p != nil {
			start = *p
			if o.shape.index == nil {
				names = slices.Clone(names) // so few are changed in place
			}
		}
		for i, holes := start.first, len(start.holes); i < len(names); i++ {
			if holes > 0 && start.wasHole(i, holes) {
				continue
			}
			if v, ok := o.Field(names[i]); ok && !yield(names[i], v) {
				return
			}
		}
	}
}
