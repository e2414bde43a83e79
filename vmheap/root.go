package vmheap

import "github.com/cactus-rc/cactus"

// A Root owns one value on behalf of the host. The zero Root holds nil. Set it to
// nil when done with it, and do not copy one that is in use.
type Root struct {
	value Value
	// handle is nil unless value is an object. Its Release makes it nil before any
	// finalizer runs, so a finalizer may reuse the root's place.
	handle cactus.Rc[Object]
}

// Get returns the root's value, borrowed.
func (r *Root) Get() Value { return r.value }

// Set makes r own v, and lets go of the old value.
func (r *Root) Set(v Value) {
	if r.value.maybeObject() || v.maybeObject() {
		inline(func() { r.set(v) })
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

// inline calls f. The inliner charges less for that than for a direct call, so
// the scalar paths of Push, Pop and Set inline into an interpreter's loop.
func inline(f func()) { f() }
