package graph

// A collection drops, one cycle at a time, all that one call made unreachable.
// It lives on the stack of that call; a destructor's own calls start others.
type collection struct {
	search                 // its queue is the cycle in hand
	dropped  int           // the visits in the queue whose destructors have begun
	dropping bool          // a destructor is running, or ended abnormally
	waiting  list[*Vertex] // pinned roots, the next to be examined last
}

// collect finds v, which has no parent, a proof of life, or else drops it and
// all that dies with it. safe, if not nil, is known to be outside v's tree.
func (v *Vertex) collect(safe *Vertex) {
	if v.is(held|dead) || v.adoptions > 0 && v.rescueNearby(safe) {
		return
	}
	var c collection
	if !c.rescue(v, safe) {
		c.tombstone()
		c.run()
	}
}

// Bury ends a vertex from [NewDying] once its destructor is over. If that
// panicked, Bury is given the panic, and raises it again when it is done.
func (v *Vertex) Bury(panicked any) {
	c := collection{dropped: 1}
	c.queue.push(visit{vertex: v})
	c.resume(panicked)
}

// run drains the collection whatever the destructors do.
func (c *collection) run() {
	defer func() {
		if c.dropping {
			c.resume(recover())
		}
	}()
	c.drain()
}

// resume carries on after a destructor has panicked or, if panicked is nil,
// has called runtime.Goexit. It runs in a deferred call, above the frames of
// that destructor, so the panic that it raises again still shows them.
func (c *collection) resume(panicked any) {
	if panicked == nil {
		c.run()
		return
	}
	defer panic(panicked)
	c.drainQuietly()
}

// drainQuietly drains the collection and discards the destructors' panics.
func (c *collection) drainQuietly() {
	defer func() {
		if c.dropping { // only runtime.Goexit gets here
			c.drainQuietly()
		}
	}()
	for again := true; again; again = c.dropping {
		func() {
			defer func() {
				if c.dropping {
					_ = recover()
				}
			}()
			c.drain()
		}()
	}
}

// drain drops the cycle in hand, and then each that follows from it. If a
// destructor ends abnormally, another call goes on from the next one.
func (c *collection) drain() {
	for {
		c.dropping = true
		for c.dropped < c.queue.len {
			v := c.queue.at(c.dropped).vertex
			c.dropped++
			v.box.RunDrop()
		}
		c.dropping = false

		first := c.waiting.len
		c.bury()
		c.triage(first)
		if !c.nextCycle() {
			return
		}
	}
}

// tombstone marks the cycle that a failed search has left in the queue, and
// reduces the queue to one visit for each member.
func (c *collection) tombstone() {
	n := 0
	for i := range c.queue.len {
		if v := c.queue.at(i).vertex; v.is(seen) {
			v.state = dying
			v.box.Tombstone()
			if n != i {
				c.queue.at(n).vertex = v
			}
			n++
		}
	}
	c.queue.len, c.dropped = n, 0
}

// bury ends the links between the dropped cycle and the rest of the graph, and
// empties its members. Links within the cycle vanish with their tables.
func (c *collection) bury() {
	for i := range c.queue.len {
		c.queue.at(i).vertex.state = dead
	}
	for i := range c.queue.len {
		c.endLinks(c.queue.at(i).vertex)
	}
	for i := range c.queue.len {
		v := c.queue.at(i).vertex
		box, stillOwned := v.box, v.is(escaped)
		v.Discard()
		box.Clear(stillOwned)
	}
}

// endLinks takes the dead v out of its neighbours' tables, and pins each child
// that it leaves an orphan. It goes backwards so that their turns come in order.
func (c *collection) endLinks(v *Vertex) {
	entries := v.entries()
	for i := len(entries) - 1; i >= 0; i-- {
		e := entries[i]
		u := e.peer
		if u == nil || u.is(dead) {
			continue
		}
		u.adoptions -= int32(e.count())
		if e.isOwner() {
			// The owner keeps its half, so that it can still unadopt v.
			u.entry(e.twin).twin = noTwin
			u.setOwner(e.twin, false)
			v.state |= escaped
		} else {
			u.remove(e.twin)
		}
		if u.parent == v {
			u.cut()
			if !u.is(held) {
				u.state |= pinned
				c.waiting.push(u)
			}
		}
	}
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

// nextCycle tombstones the next unreachable cycle, if there is one.
func (c *collection) nextCycle() bool {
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

// unpin reports whether v is unreachable without its pin. If so, its cycle is
// in the queue.
func (c *collection) unpin(v *Vertex) (doomed bool) {
	v.state &^= pinned
	return v.parent == nil && !v.is(held) && !v.rescueNearby(nil) && !c.rescue(v, nil)
}
