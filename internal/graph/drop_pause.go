package graph

import (
	"context"
	"sync"
)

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
	cycle   *pausedCycle // nil unless the value is in one
}

// A pausedCycle is the collection that will go on. That is not on the stack of the last
// goroutine, which would have to grow, and so double the cost of a short life.
type pausedCycle struct {
	collection
	running int // the goroutines of all the members
}

var pausePool = sync.Pool{New: func() any { return new(pausedCycle) }}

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
	switch {
	case w != nil:
		return w
	case v.annex == nil: // one allocation for the two
		both := &struct {
			annex annex
			work  Work
		}{annex: annex{vertex: v, above: v.parent}}
		v.annex, w = &both.annex, &both.work
	default:
		w = new(Work)
	}
	w.enter(v)
	return w
}

func (w *Work) enter(v *Vertex) {
	w.watch.Join(v, w)
	w.watch.goFirst()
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
			if c.hasWork {
				w.cancel()
			}
			running += w.running
		}
	}
	c.hasWork = false
	if running == 0 {
		return false
	}
	p := pausePool.Get().(*pausedCycle)
	p.running, p.dropped, p.ranks = running, c.dropped, c.ranks
	if c.agenda != nil && c.agenda.debt != nil {
		p.owe(c.agenda.debt.share())
	}
	for i := range c.queue.len {
		v := c.queue.at(i).vertex
		v.needWork().cycle = p
		p.queue.push(visit{vertex: v})
	}
	c.queue.len, c.dropped, c.ranks = 0, 0, nil
	return true
}

func (p *pausedCycle) resume(call *Call) {
	for i := range p.queue.len {
		p.queue.at(i).vertex.work().cycle = nil
	}
	p.runAtTop(call)
	*p = pausedCycle{}
	pausePool.Put(p)
}

// runAtTop is run with no user code above it, so that a panic will end the program.
func (p *pausedCycle) runAtTop(call *Call) {
	defer func() {
		if !p.dropping {
			return
		}
		if panicked := recover(); panicked == nil {
			p.runAtTop(call)
		} else {
			p.needAgenda().crashing = true
			p.collection.resume(panicked, call)
		}
	}()
	p.drain(call)
}
