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
	if r.value.maybeObject() || v.maybeObject() {
		slowPath(func() { r.set(v) })
	} else {
		r.value = v
	}
}

func (r *Root) set(v Value) {
	old := r.handle.Take()
	r.value = v
	r.hold()
	old.Release()
}

// hold gives r, which has no handle, one to its value.
func (r *Root) hold() {
	if o, ok := r.value.AsObject(); ok {
		r.handle = o.self.Clone() // nil if o is dead
	}
}

// release moves the handle out first, since a finalizer may reuse r's place.
func (r *Root) release() {
	handle := r.handle // with Take, release would not inline
	r.handle = cactus.Rc[Object]{}
	handle.Release()
}

// slowPath calls f. The inliner charges less for that than for a direct call, so
// the scalar paths of Push, Pop and Set inline into an interpreter's loop.
func slowPath(f func()) { f() }
