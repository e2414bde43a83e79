package graph

import "context"

// A dying vertex is held, so a tombstoned cycle can be left as it is for any time, with
// all that it owns. A cycle whose goroutines are still running is thus paused: its
// collection goes on without it, and the last of them starts another where that left off.

// A Work is the goroutines of one value. It is the first of the vertex's watches, since the
// annex has no room for it, and stays there until the value has gone. Its methods need the lock.
type Work struct {
	watch   Watch
	running int
	ctx     context.Context // nil until the first goroutine
	cancel  context.CancelFunc

	cycle *pausedCycle // nil unless the value is in one
	next  *Work        // the next member of that
}

// A pausedCycle has what a collection knew of its cycle in hand.
type pausedCycle struct {
	first    *Work
	running  int // the goroutines of all the members
	dropped  int
	unsorted bool
	debt     *debt // it has a share
}

// Tombstoned implements Watcher. The goroutines are cancelled a little later, so that
// they find all of their cycle tombstoned.
func (*Work) Tombstoned() Awaiter { return nil }

func (v *Vertex) work() (w *Work) {
	if v.annex != nil && v.annex.watches != nil {
		w, _ = v.annex.watches.watcher.(*Work)
	}
	return w
}

func (v *Vertex) needWork() *Work {
	w := v.work()
	if w == nil {
		w = new(Work)
		w.enter(v)
	}
	return w
}

func (w *Work) enter(v *Vertex) {
	w.watch.Join(v, w)
	v.annex.watches = &w.watch
}

// Goroutines returns the number that v's value is running. v may be nil.
func (v *Vertex) Goroutines() int {
	if v == nil || v.work() == nil {
		return 0
	}
	return v.work().running
}

// IsPaused reports whether v is dying, and waits for the goroutines of its cycle.
func (v *Vertex) IsPaused() bool { return v.work() != nil && v.work().cycle != nil }

// BeginWork counts one more goroutine of v's value, which is not dead, and returns its context.
func (v *Vertex) BeginWork() (*Work, context.Context) {
	w := v.needWork()
	w.running++
	if w.cycle != nil {
		w.cycle.running++
	}
	if w.ctx == nil {
		w.ctx, w.cancel = context.WithCancel(context.Background())
	}
	if v.is(dying) {
		w.cancel()
	}
	return w, w.ctx
}

// End counts one goroutine less. If a cycle has waited for that one alone, End drops it,
// and all that dies with it.
func (w *Work) End(call *Call) {
	w.running--
	if p := w.cycle; p != nil {
		if p.running--; p.running == 0 {
			p.resume(call)
		}
	}
}

// pause cancels the goroutines of the cycle in hand. If any is running, it leaves the cycle
// to them, so that the queue is empty, and reports true.
func (c *collection) pause() bool {
	running := 0
	for i := range c.queue.len {
		if w := c.queue.at(i).vertex.work(); w != nil && w.ctx != nil {
			w.cancel()
			running += w.running
		}
	}
	c.hasWork = false
	if running == 0 {
		return false
	}
	p := &pausedCycle{running: running, dropped: c.dropped, unsorted: c.ranks != nil}
	if c.agenda != nil {
		p.debt = c.agenda.debt.share()
	}
	for i := c.queue.len - 1; i >= 0; i-- {
		w := c.queue.at(i).vertex.needWork()
		w.cycle, w.next, p.first = p, p.first, w
	}
	c.queue.len, c.dropped, c.ranks = 0, 0, nil
	return true
}

func (p *pausedCycle) resume(call *Call) {
	c := collection{dropped: p.dropped}
	for w := p.first; w != nil; w = w.next {
		w.cycle = nil
		c.queue.push(visit{vertex: w.watch.vertex})
	}
	if p.unsorted {
		c.ranks = make([]ranked, 0, c.queue.len)
	}
	if p.debt != nil {
		c.owe(p.debt)
	}
	c.run(call)
}
