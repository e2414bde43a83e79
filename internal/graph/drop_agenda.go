package graph

import "sync"

// An agenda is what a collection has to do besides its drops. There is none unless
// it meets a watcher that waits for the drops, or ends the last links to a seal.
type agenda struct {
	errands    []errand // the next to run last
	awaited    int      // the errands that have a gone
	errors     []error  // not to be reported while any is awaited
	unanchored []*Seal  // the last burial has ended the links that anchored them
}

// An errand runs when no more than depth vertices wait. Since they wait on a stack,
// all that began to wait after the errand has then had its turn.
type errand struct {
	depth int
	gone  func()      // a watcher's, or else
	lock  sync.Locker // the lock of the vertices that wait below
}

func (c *collection) needAgenda() *agenda {
	if c.agenda == nil {
		c.agenda = new(agenda)
	}
	return c.agenda
}

// await calls gone after the cycle in hand, and all that dies through it.
func (c *collection) await(gone func()) {
	a := c.needAgenda()
	a.errands = append(a.errands, errand{depth: c.waiting.len, gone: gone})
	a.awaited++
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
		if e.gone != nil {
			e.gone()
			a.awaited--
		} else {
			call.switchTo(e.lock)
		}
	}
}

// addError passes on the error of a destructor. A report is user code, which may
// wait for a Registry's key; so it is put off until the collection has freed them.
func (c *collection) addError(err error, call *Call) {
	if a := c.agenda; a != nil && a.awaited > 0 && !call.Errors.Gather {
		a.errors = append(a.errors, err)
	} else {
		call.Errors.Add(err)
	}
}

func (a *agenda) report(call *Call) {
	for a.awaited == 0 && len(a.errors) > 0 {
		err := a.errors[0]
		a.errors = a.errors[1:]
		call.Errors.Add(err)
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
