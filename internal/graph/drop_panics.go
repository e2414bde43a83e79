package graph

import "github.com/cactus-rc/cactus/internal/destructor"

// A destructor that panics or calls runtime.Goexit stops no other.

// run drains the collection whatever the destructors do.
func (c *collection) run(call *Call) {
	defer func() {
		if c.dropping {
			c.resume(recover(), call)
		}
	}()
	c.drain(call)
}

// resume carries on after a destructor has panicked or, if panicked is nil, has called
// runtime.Goexit. It does not carry on after a panic that is not from user code.
func (c *collection) resume(panicked any, call *Call) {
	first := true
	destructor.Resume(panicked, func() {
		if first || c.dropping {
			first = false
			c.drain(call)
		}
	})
}
