package graph

// A turn is a pinned vertex in the list of a collection.
type turn struct {
	vertex *Vertex // nil once it has been rescued
	moves  uint16
}

func (v *Vertex) turn() turn {
	if v.annex == nil {
		return turn{vertex: v}
	}
	return turn{v, v.annex.moves}
}

// isDue reports whether t still has its pin. A call that moves or unwraps a waiting
// value takes the pin, and a later pin is another collection's.
func (t turn) isDue() bool { return t.vertex != nil && t.vertex.is(pinned) && t.vertex.turn() == t }

// pin cuts v from its parent and, unless it is held, makes it wait.
func (c *collection) pin(v *Vertex) {
	v.cut()
	if !v.is(held) {
		v.state |= pinned
		c.waiting.push(v.turn())
	}
}

// nextCycle tombstones the next unreachable cycle, if there is one. The vertices
// from first on have just begun to wait.
func (c *collection) nextCycle(first int, call *Call) bool {
	if c.agenda == nil || len(c.agenda.unanchored) == 0 {
		c.triage(first, c.waiting.len-1) // the last is next anyway
	} else {
		c.triage(first, c.waiting.len)
		c.triageUnanchored(call)
	}
	for {
		if c.agenda != nil {
			c.runErrands(call)
			if len(c.agenda.errors) > 0 {
				c.queue.len, c.dropped = 0, 0 // a round with no cycle reports them
				return true
			}
		}
		if c.waiting.len == 0 {
			return false
		}
		c.waiting.len--
		if t := c.waiting.at(c.waiting.len); t.isDue() && c.unpin(t.vertex) {
			c.tombstone()
			return true
		}
	}
}

// triage unpins those of the new orphans that have another proof of life. Then
// only doomed vertices wait while destructors run, and a pin never delays what
// a destructor's own call makes unreachable.
func (c *collection) triage(first, end int) {
	for i := first; i < end; i++ {
		if t := c.waiting.at(i); !c.staysPinned(t.vertex) {
			t.vertex = nil
		}
	}
}

// staysPinned unpins v unless it is unreachable.
func (c *collection) staysPinned(v *Vertex) bool {
	if v.adoptions == 0 && !v.is(sealed) {
		return true
	}
	if !c.unpin(v) {
		return false
	}
	c.unmark(false)
	v.state |= pinned
	return true
}

// unpin reports whether v is unreachable without its pin. If so, its cycle is
// in the queue.
func (c *collection) unpin(v *Vertex) (doomed bool) {
	v.state &^= pinned
	return v.proof() == nil && v.staysOrphan(nil) && !c.rescue(v, nil, true)
}
