package vmheap

import "github.com/cactus-rc/cactus"

// A Root owns one value on behalf of the host. The zero Root holds nil. Set it to
// nil when done with it, and do not copy one that is in use.
type Root struct {
	value  Value
	handle cactus.Rc[Object] // nil unless value is an object
}

// Get returns the root's value, borrowed.
func (r *Root) Get() Value { return r.value }

// Set makes r own v, and lets go of the old value.
func (r *Root) Set(v Value) {
	old := r.handle.Take()
	r.value = v
	if o, ok := v.AsObject(); ok {
		r.handle = o.self.Clone() // nil if o is dead
	}
	old.Release()
}
