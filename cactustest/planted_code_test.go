//go:build cactusdebug

package cactustest

import (
	"errors"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// Code that counts by hand, with the mistakes that planted_test.go looks for.
// A function errs when its argument fails is true.

type buffer struct {
	refs arc.Count[buffer]
	root *buffer // of a slice
	size int
}

func newBuffer() *buffer {
	b := new(buffer)
	b.refs.Init(b, nil)
	return b
}

func (b *buffer) Retain()  { b.refs.Retain() }
func (b *buffer) Release() { b.refs.Release() }

func use(b *buffer) { _ = b.size }

func busy0(b *buffer)  { b.Retain(); use(b); b.Release() }
func busy1(b *buffer)  { b.Retain(); use(b); b.Release() }
func busy2(b *buffer)  { b.Retain(); use(b); b.Release() }
func busy3(b *buffer)  { b.Retain(); use(b); b.Release() }
func busy4(b *buffer)  { b.Retain(); defer b.Release(); use(b) }
func busy5(b *buffer)  { b.Retain(); defer b.Release(); busy0(b) }
func busy6(b *buffer)  { b.Retain(); defer func() { b.Release() }(); use(b) }
func busy7(b *buffer)  { b.refs.Retain(); use(b); b.refs.Release() }
func busy8(b *buffer)  { b.refs.Retain(); use(b); b.Release() }
func busy9(b *buffer)  { b.Retain(); b.Retain(); b.Release(); b.Release() }
func busy10(b *buffer) { b.Retain(); onGoroutine(func() { b.Release() }) }
func busy11(b *buffer) { busyDescent(b, 40) }

func busyDescent(b *buffer, depth int) {
	b.Retain()
	defer b.Release()
	if depth > 0 {
		busyDescent(b, depth-1)
	}
}

// crowd calls many functions that balance.
func crowd(b *buffer) {
	for range 10 {
		for _, busy := range []func(*buffer){busy0, busy1, busy2, busy3, busy4, busy5, busy6, busy7, busy8, busy9, busy10, busy11} {
			busy(b)
		}
	}
}

func send(b *buffer, fails bool) {
	b.Retain()
	if fails {
		return
	}
	b.Release()
}

func peek(b *buffer) { b.Retain() } // always errs

func logRequest(b *buffer) { b.Retain(); defer b.Release(); peek(b) }
func logReply(b *buffer)   { busy0(b); peek(b) }

func flush(b *buffer, fails bool) {
	b.Retain()
	defer b.Release()
	if fails {
		b.Release()
	}
}

func checksum(b *buffer, fails bool) { // only borrows b
	if fails {
		b.Release()
	}
}

func sendLater(b *buffer, fails bool) {
	b.Retain()
	onGoroutine(func() {
		if !fails {
			b.Release()
		}
	})
}

// Wrappers three deep, whose names give nothing away.
type lease struct{ b *buffer }

func (l lease) up()     { l.b.Retain() }
func (l lease) down()   { l.b.Release() }
func borrow(l lease)    { l.up() }
func giveBack(l lease)  { l.down() }
func busyLease(l lease) { borrow(l); giveBack(l) }

func compact(l lease, fails bool) {
	borrow(l)
	if !fails {
		giveBack(l)
	}
}

// An iterator has a reference. The function that opens one may also release it.
type iterator struct{ b *buffer }

func iterate(b *buffer, from int) (*iterator, error) {
	b.Retain()
	if from < 0 {
		b.Release()
		return nil, errors.New("out of range")
	}
	return &iterator{b}, nil
}

func (it *iterator) finish() { it.b.Release() }

func busyFirst(b *buffer, from int) {
	if it, err := iterate(b, from); err == nil {
		it.finish()
	}
}

func busyLast(b *buffer) {
	it, _ := iterate(b, 9)
	defer it.finish()
}

func search(b *buffer, fails bool) {
	if it, _ := iterate(b, 0); !fails {
		it.finish()
	}
}

// A queue passes references to a goroutine.
type queue struct {
	jobs chan job
	done sync.WaitGroup
}

type job struct {
	b     *buffer
	fails bool
}

func startQueue() *queue {
	q := &queue{jobs: make(chan job)}
	go q.work()
	return q
}

func (q *queue) stop() { close(q.jobs) }

func (q *queue) work() {
	for j := range q.jobs {
		deliver(j)
		q.done.Done()
	}
}

func deliver(j job) {
	busy0(j.b)
	if !j.fails {
		j.b.Release()
	}
}

func (q *queue) put(j job) {
	q.done.Add(1)
	q.jobs <- j
	q.done.Wait()
}

func (q *queue) enqueue(b *buffer, deliveryFails bool) {
	b.Retain()
	q.put(job{b, deliveryFails})
}

func (q *queue) forward(b *buffer) {
	b.Retain()
	q.put(job{b, false})
}

// A cache passes references from one method to another.
type cache struct{ entries []*buffer }

func (c *cache) insert(b *buffer) {
	b.Retain()
	c.entries = append(c.entries, b)
}

func (c *cache) evict() {
	for _, b := range c.entries {
		b.Release()
	}
	c.entries = nil
}

// A pool's buffers are cleared as they close.
type pool struct{ free []*buffer }

func (p *pool) Get() *buffer {
	b := new(buffer)
	if n := len(p.free); n > 0 {
		b, p.free = p.free[n-1], p.free[:n-1]
	}
	b.refs.Init(b, p.recycle)
	return b
}

func (p *pool) recycle(b *buffer) error {
	if b.root != nil {
		b.root.Release()
	}
	*b = buffer{}
	p.free = append(p.free, b)
	return nil
}

// serve lends a pooled buffer to step.
func (p *pool) serve(step func(*buffer, bool), fails bool) {
	b := p.Get()
	defer b.Release()
	busy0(b)
	step(b, fails)
}

func (p *pool) decode(fails bool) {
	b := p.Get()
	busy1(b)
	if !fails {
		b.Release()
	}
}

// produce gives its buffer away, and so must not release it.
func (p *pool) produce(consume func(*buffer), fails bool) {
	b := p.Get()
	if fails {
		b.Release()
	}
	consume(b)
}

func consume(b *buffer) { b.Release() }

func (p *pool) slice(root *buffer) *buffer {
	root.Retain()
	b := new(buffer)
	b.root = root
	b.refs.Init(b, p.recycle)
	return b
}

// A record holds its columns, and each of those its buffer.
type (
	record struct {
		refs    arc.Count[record]
		columns []interface{ Release() }
	}
	column struct {
		refs arc.Count[column]
		data *buffer
	}
)

func (c *column) Release() { c.refs.Release() }

func newColumn() *column {
	c := &column{data: newBuffer()}
	c.refs.Init(c, func(c *column) error { return c.data.refs.Close() })
	return c
}

func newRecord() *record {
	r := new(record)
	r.refs.Init(r, func(r *record) error {
		for _, c := range r.columns {
			c.Release()
		}
		return nil
	})
	for range 3 {
		r.columns = append(r.columns, newColumn())
	}
	return r
}

func project(r *record, fails bool) {
	r.refs.Retain()
	if !fails {
		r.refs.Release()
	}
}
