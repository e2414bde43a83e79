package graph

import (
	"cmp"
	"reflect"
	"slices"
)

// A collection drops, one cycle at a time, all that one call made unreachable.
// It lives on the stack of that call; a destructor's own calls start others.
type collection struct {
	search                // its queue is the cycle in hand
	waiting list[*Vertex] // pinned roots, the next to be examined last

	// How far the cycle in hand has come, so that a panic can interrupt it anywhere.
	dropping bool     // user code is running, or ended abnormally
	ranks    []ranked // not nil until a cycle with a DropOrder has been sorted
	dropped  int      // the visits in the queue whose destructors have begun
}

type ranked struct {
	vertex *Vertex
	order  int
}

// Collect finds the orphan v a proof of life, or else drops it and all that dies
// with it. safe, if not nil, is known to be outside v's tree.
func (v *Vertex) Collect(safe *Vertex, call *Call) {
	var c collection
	if !c.rescue(v, safe) {
		c.tombstone()
		c.run(call)
	}
}

// Bury ends a vertex after [Vertex.SetDying] once its destructor is over. If that
// panicked, Bury is given the panic, and raises it again when it is done.
func (v *Vertex) Bury(panicked any, call *Call) {
	c := collection{dropped: 1}
	c.queue.push(visit{vertex: v})
	c.resume(panicked, call)
}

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

// drain drops the cycle in hand, and then each that follows from it. If user
// code ends abnormally, another call goes on from there.
func (c *collection) drain(call *Call) {
	for {
		if !c.dropping && call.Lock != nil {
			call.Lock.Unlock()
		}
		c.dropping = true
		c.dropCycle(call)
		c.dropping = false
		if call.Lock != nil {
			call.Lock.Lock()
		}

		first := c.waiting.len
		c.bury()
		if c.waiting.len == 0 || !c.nextCycle(first) {
			return
		}
	}
}

// dropCycle runs all the user code of the cycle in hand. Of the graph it reads
// only the members' boxes, which nothing changes, so it needs no lock.
func (c *collection) dropCycle(call *Call) {
	if c.ranks != nil {
		c.sortCycle()
	}
	for c.dropped < c.queue.len {
		v := c.queue.at(c.dropped).vertex
		c.dropped++
		if err := v.box.RunDrop(); err != nil {
			call.Errors.Add(err)
		}
	}
}

// sortCycle asks each member for its DropOrder, once. One that panics has 0.
func (c *collection) sortCycle() {
	for i := len(c.ranks); i < c.queue.len; i++ {
		v := c.queue.at(i).vertex
		c.ranks = append(c.ranks, ranked{vertex: v})
		c.ranks[i].order = v.box.DropOrder()
	}
	slices.SortStableFunc(c.ranks, func(a, b ranked) int { return cmp.Compare(a.order, b.order) })
	for i, r := range c.ranks {
		c.queue.at(i).vertex = r.vertex
	}
	c.ranks = nil
}

// tombstone marks the cycle that a failed search has left in the queue, and
// reduces the queue to one visit for each member.
func (c *collection) tombstone() {
	n, ordered := 0, false
	var unordered reflect.Type // spares most members the question
	for i := range c.queue.len {
		v := c.queue.at(i).vertex
		if !v.is(seen) {
			continue
		}
		v.SetDying()
		v.box.Tombstone()
		if t := reflect.TypeOf(v.box); c.queue.len > 1 && !ordered && t != unordered {
			var byType bool
			if ordered, byType = v.box.IsOrdered(); byType {
				unordered = t
			}
		}
		if v.annex != nil {
			v.tell(Watcher.Tombstoned)
		}
		if n != i {
			c.queue.at(n).vertex = v
		}
		n++
	}
	c.queue.len, c.dropped = n, 0
	if ordered && n > 1 {
		c.ranks = make([]ranked, 0, n)
	}
}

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
		stillOwned, reusable := v.is(escaped), !v.is(escaped|kept)
		v.box.Clear(stillOwned)
		if v.annex != nil {
			v.tell(Watcher.Gone)
		}
		v.Discard()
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
		if u.parent == v {
			c.pin(u)
		}
	}
}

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
