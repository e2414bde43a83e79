package graph

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A collection drops, one cycle at a time, all that one call made unreachable.
// It lives on the stack of that call; a destructor's own calls start others.
type collection struct {
	search             // its queue is the cycle in hand
	waiting list[turn] // pinned roots, the next to be examined last
	agenda  *agenda    // nil in most

	// How far the cycle in hand has come, so that a panic can interrupt it anywhere.
	hasWork  bool     // a member may have goroutines, which have yet to be cancelled
	dropping bool     // user code is running, or ended abnormally
	ranks    []ranked // not nil until a cycle with a DropOrder has been sorted
	dropped  int      // the visits in the queue whose destructors have begun
}

// Collect finds the orphan v a proof of life, or else drops it and all that dies
// with it. safe, if not nil, is known to be outside v's tree.
func (v *Vertex) Collect(safe *Vertex, call *Call) {
	var c collection
	if !c.rescue(v, safe, false) {
		c.isHolder = safe == nil && v.hasFirstHandle()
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

// drain drops the cycle in hand, and then each that follows from it. If user
// code ends abnormally, another call goes on from there.
func (c *collection) drain(call *Call) {
	for {
		if !c.hasWork || !c.pause() {
			if !c.dropping && call.Lock != nil {
				call.Lock.Unlock()
			}
			c.dropping = true
			c.dropCycle(call)
			c.dropping = false
			if call.Lock != nil {
				call.Lock.Lock()
				c.pause() // the user code may have started goroutines
			}
			if c.dropped < c.queue.len {
				continue
			}
		}

		first := c.waiting.len
		c.bury()
		if c.waiting.len == 0 && c.agenda == nil || !c.nextCycle(first, call) {
			return
		}
	}
}

// dropCycle sorts the cycle in hand if that is still to do, or else runs its destructors.
// Of the graph it reads only the members' boxes, which nothing changes, so it needs no lock.
func (c *collection) dropCycle(call *Call) {
	if c.ranks != nil {
		c.sortCycle()
		return
	}
	var owed *debt
	if c.agenda != nil {
		c.agenda.report()
		owed = c.agenda.debt
	}
	for c.dropped < c.queue.len {
		v := c.queue.at(c.dropped).vertex
		c.dropped++
		if owed != nil && !call.Errors.Gather {
			owed.runDrop(v.box)
		} else if err := v.box.RunDrop(call.Context); err != nil {
			call.Errors.Add(err)
		}
	}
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
			ordered, byType = destructor.IsOrdered(v.box.Value())
			if byType {
				unordered = t
			}
		}
		if v.annex != nil {
			c.tellWatchers(v)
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
