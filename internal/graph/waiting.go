package graph

// pin cuts v from its parent and, unless it is held, makes it wait.
func (c *collection) pin(v *Vertex) {
	v.cut()
	if !v.is(held) {
		v.state |= pinned
		c.waiting.push(v)
	}
}

// nextCycle tombstones the next unreachable cycle, if there is one. The vertices
// from first on have just begun to wait.
func (c *collection) nextCycle(first int) bool {
	c.triage(first)
	for c.waiting.len > 0 {
		c.waiting.len--
		// A destructor that moves a waiting value out of its box takes the pin.
		if v := *c.waiting.at(c.waiting.len); v != nil && v.is(pinned) && c.unpin(v) {
			c.tombstone()
			return true
		}
	}
	return false
}

// triage unpins those of the new orphans that have another proof of life. Then
// only doomed vertices wait while destructors run, and a pin never delays what
// a destructor's own call makes unreachable. The last orphan is next anyway.
func (c *collection) triage(first int) {
	for i := first; i < c.waiting.len-1; i++ {
		slot := c.waiting.at(i)
		v := *slot
		if v.adoptions == 0 {
			continue
		}
		if c.unpin(v) {
			c.unmark(false)
			v.state |= pinned
		} else {
			*slot = nil
		}
	}
}

// unpin reports whether v is unreachable without its pin. If so, its cycle is
// in the queue.
func (c *collection) unpin(v *Vertex) (doomed bool) {
	v.state &^= pinned
	return v.parent == nil && v.staysOrphan(nil) && !c.rescue(v, nil)
}
