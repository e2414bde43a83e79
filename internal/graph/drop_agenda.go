package graph

import "sync"

// An agenda is what a collection has to do besides its drops. There is none unless
// it meets an [Awaiter], or ends the last links to a seal.
type agenda struct {
	errands    []errand // the next to run last
	debt       *debt    // the innermost that the cycle in hand dies under
	errors     []error  // those that a debt has held back until now
	unanchored []*Seal  // the last burial has ended the links that anchored them
	crashing   bool     // the collection will end with a panic that nothing recovers
}

// An errand runs when no more than depth vertices wait. Since they wait on a stack,
// all that began to wait after the errand has then had its turn.
type errand struct {
	depth int
	debt  *debt       // the collection has a share of it, or else
	lock  sync.Locker // the lock of the vertices that wait below
}

func (c *collection) needAgenda() *agenda {
	if c.agenda == nil {
		c.agenda = new(agenda)
	}
	return c.agenda
}

// owe keeps a share of d for the cycle in hand, and all that dies through it.
func (c *collection) owe(d *debt) {
	a := c.needAgenda()
	a.errands, a.debt = append(a.errands, errand{depth: c.waiting.len, debt: d}), d
}

// returnTo makes the collection take lock again when it is back at this depth.
func (c *collection) returnTo(lock sync.Locker) {
	a := c.agenda
	if n := len(a.errands); n == 0 || a.errands[n-1].lock == nil || a.errands[n-1].depth != c.waiting.len {
		a.errands = append(a.errands, errand{depth: c.waiting.len, lock: lock})
	}
}

func (c *collection) runErrands(call *Call) {
	a := c.agenda
	for n := len(a.errands); n > 0 && a.errands[n-1].depth >= c.waiting.len; n-- {
		e := a.errands[n-1]
		a.errands = a.errands[:n-1]
		if e.debt != nil {
			if a.crashing {
				e.debt.spoil()
			}
			a.debt, a.errors = e.debt.outer, append(a.errors, e.debt.pay()...)
		} else {
			call.switchTo(e.lock)
		}
	}
}

// report is user code. The errors are not the call's own, so even a Close does not gather them.
func (a *agenda) report() {
	for len(a.errors) > 0 {
		err := a.errors[0]
		a.errors = a.errors[1:]
		Releasing.Errors.Add(err)
	}
}

// triageUnanchored pins those of the unanchored vertices that are unreachable. Each
// may be in another graph, so the collection takes their locks in turn, and ends
// with the lock of the vertex that is next.
func (c *collection) triageUnanchored(call *Call) {
	a, next := c.agenda, call.Lock
	for _, s := range a.unanchored {
		call.switchTo(s.lock)
		if v := s.vertex; s.unanchor() && c.staysPinned(v) {
			v.state |= pinned
			c.returnTo(next)
			c.waiting.push(v.turn())
			next = s.lock
		}
	}
	a.unanchored = a.unanchored[:0]
	call.switchTo(next)
}
