package graph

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

// resume carries on after a destructor has panicked or, if panicked is nil,
// has called runtime.Goexit. It runs in a deferred call, above the frames of
// that destructor, so the panic that it raises again still shows them.
func (c *collection) resume(panicked any, call *Call) {
	if panicked == nil {
		c.run(call)
		return
	}
	defer panic(panicked)
	c.drainQuietly(call)
}

// drainQuietly drains the collection and discards the destructors' panics.
func (c *collection) drainQuietly(call *Call) {
	defer func() {
		if c.dropping { // only runtime.Goexit gets here
			c.drainQuietly(call)
		}
	}()
	for again := true; again; again = c.dropping {
		func() {
			defer func() {
				if c.dropping {
					_ = recover()
				}
			}()
			c.drain(call)
		}()
	}
}
