package graph

// bury ends the links between the dropped cycle and the rest of the graph, and
// empties its members. Links within the cycle vanish with their tables.
func (c *collection) bury() {
	for i := range c.queue.len {
		v := c.queue.at(i).vertex
		v.state = v.state&lasting | dead
	}
	var reuse *spares
	for i := range c.queue.len {
		v := c.queue.at(i).vertex
		c.endLinks(v)
		stillOwned, reusable := v.is(escaped), !v.is(escaped|remembered)
		if v.is(linksSealed) {
			c.endSealedLinks(v)
		}
		v.box.Clear(stillOwned)
		v.discard()
		if reusable {
			if reuse == nil {
				reuse = sparePool.Get().(*spares)
			}
			reuse.add(v)
		}
	}
	if reuse != nil {
		sparePool.Put(reuse) // only now: the later members read the earlier ones
	}
}

// endLinks takes the dead v out of its neighbours' tables, and pins each child
// that it leaves an orphan. It goes backwards so that their turns come in order.
func (c *collection) endLinks(v *Vertex) {
	for i := v.tableLen() - 1; i >= 0; i-- {
		e := v.entry(i)
		u := e.peer
		if u == nil || u.is(dead) {
			continue
		}
		u.adoptions -= int32(e.count())
		if e.isOwner() {
			// The owner keeps its half, so that it can still unadopt v.
			u.setTwin(e.twin, noTwin)
			if e.count() > 0 {
				u.flipOwner(e.twin)
			}
			v.state |= escaped
		} else {
			u.remove(e.twin)
		}
		if u.proof() == v {
			c.pin(u)
		}
	}
}
