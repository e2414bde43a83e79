package bench

import (
	"sync"
	"sync/atomic"
	"testing"

	"capnproto.org/go/capnp/v3/util/rc"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

// together times a loop of b.N operations on each of one and two goroutines, and of
// any more that are asked for. The time is that of one operation, as its goroutine
// sees it. n is the goroutines.
func together(b *testing.B, peer string, loop func(n int), more ...int) {
	for _, goroutines := range append([]int{1, 2}, more...) {
		direct(b, goroutines, peer, 1, func(b *testing.B) {
			var all sync.WaitGroup
			for range goroutines {
				all.Go(func() { loop(b.N) })
			}
			all.Wait()
		})
	}
}

// A buffer's destructor writes to nothing that goroutines share.
type buffer struct {
	_  []byte
	id int
}

func (b *buffer) Drop() { b.id = -1 }

type atomicBuffer struct {
	refs atomic.Int32
	buffer
}

func newAtomicBuffer(b buffer) *atomicBuffer {
	a := &atomicBuffer{buffer: b}
	a.refs.Store(1)
	return a
}

func (a *atomicBuffer) Retain() { a.refs.Add(1) }

func (a *atomicBuffer) Release() {
	if a.refs.Add(-1) == 0 {
		a.Drop()
	}
}

var sum atomic.Int64 // keeps the loops' reads

// BenchmarkArcCloneRelease has all goroutines count on one value.
func BenchmarkArcCloneRelease(b *testing.B) {
	shared, counted, capnp := arc.New(buffer{}), newAtomicBuffer(buffer{}), rc.NewRef(buffer{}, func() {})
	together(b, "cactus", func(n int) {
		total := 0
		for range n {
			r := shared.Clone()
			total += r.Get().id
			r.Release()
		}
		sum.Add(int64(total))
	})
	together(b, "counted", func(n int) {
		total := 0
		for range n {
			counted.Retain()
			total += counted.id
			counted.Release()
		}
		sum.Add(int64(total))
	})
	together(b, "capnp", func(n int) {
		total := 0
		for range n {
			r := capnp.AddRef()
			total += r.Value().id
			r.Release()
		}
		sum.Add(int64(total))
	})
}

// escape keeps a value on the heap, with no write that goroutines would share.
var escape = func(*buffer) {}

func arcLives(n int) {
	for i := range n {
		r := arc.New(buffer{id: i})
		escape(r.Get())
		r.Release()
	}
}

func BenchmarkArcNewRelease(b *testing.B) {
	together(b, "cactus", arcLives)
	together(b, "counted", func(n int) {
		for i := range n {
			r := newAtomicBuffer(buffer{id: i})
			escape(&r.buffer)
			r.Release()
		}
	})
	together(b, "capnp", func(n int) {
		for i := range n {
			r := rc.NewRefInPlace(func(p *buffer) func() { p.id = i; return p.Drop })
			escape(r.Value())
			r.Release()
		}
	})
}

func BenchmarkArcCellLoad(b *testing.B) {
	var cell arc.Cell[buffer]
	first := arc.New(buffer{})
	cell.Store(first)
	first.Release()
	together(b, "cactus", func(n int) {
		for range n {
			r := cell.Load()
			r.Release()
		}
	})
	guarded := &struct {
		sync.RWMutex
		current *atomicBuffer
	}{current: newAtomicBuffer(buffer{})}
	together(b, "counted", func(n int) {
		for range n {
			guarded.RLock()
			r := guarded.current
			r.Retain()
			guarded.RUnlock()
			r.Release()
		}
	})
}

type arcPeer struct {
	peer arc.Link[arcPeer]
	buffer
}

type rcPeer struct {
	peer cactus.Link[rcPeer]
	buffer
}

// BenchmarkArcCycle is the life of a two-node cycle, each a graph of its own.
func BenchmarkArcCycle(b *testing.B) {
	together(b, "cactus", func(n int) {
		for range n {
			x, y := arc.New(arcPeer{}), arc.New(arcPeer{})
			x.Get().peer.Set(x, y)
			y.Get().peer.Set(y, x)
			y.Release()
			x.Release()
		}
	})
	together(b, "rc", func(n int) {
		for range n {
			x, y := cactus.New(rcPeer{}), cactus.New(rcPeer{})
			x.Get().peer.Set(x, y)
			y.Get().peer.Set(y, x)
			y.Release()
			x.Release()
		}
	})
}

// BenchmarkArcOneGraph has all goroutines replace a child of one hub, which the
// child owns in turn. Its peer is a graph of Rcs under one mutex.
func BenchmarkArcOneGraph(b *testing.B) {
	hub := arc.New(arcPeer{})
	defer hub.Release()
	together(b, "cactus", func(n int) {
		for range n {
			child := arc.New(arcPeer{})
			child.Get().peer.Set(child, hub)
			hub.Get().peer.Set(hub, child)
			child.Release()
		}
	})
	var mu sync.Mutex
	rcHub := cactus.New(rcPeer{})
	defer rcHub.Release()
	together(b, "rc", func(n int) {
		for range n {
			child := cactus.New(rcPeer{})
			mu.Lock()
			child.Get().peer.Set(child, rcHub)
			rcHub.Get().peer.Set(rcHub, child)
			child.Release()
			mu.Unlock()
		}
	})
}
