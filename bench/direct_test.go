package bench

// Unlike the shapes, these call each peer directly, as a program would.

import (
	"container/list"
	"runtime"
	"testing"

	"github.com/cactus-rc/cactus"
)

// drops is what every destructor here does.
var drops int

type resource struct {
	_  []byte
	id int
}

func (*resource) Drop() { drops++ }

type countedResource struct {
	refs int32
	resource
}

func (r *countedResource) Retain() { r.refs++ }

func (r *countedResource) Release() {
	if r.refs--; r.refs == 0 {
		r.Drop()
	}
}

// The sinks keep each peer's values on the heap.
var (
	rcSink      cactus.Ref[resource]
	countedSink *countedResource
	bareSink    *resource
	ringSink    *bareCell

	intSink        cactus.Ref[descriptor]
	countedIntSink *countedDescriptor
)

// direct times a loop that does b.N operations of the given units each.
func direct(b *testing.B, n int, peer string, units int, loop func(b *testing.B)) {
	b.Run(named(n, peer), func(b *testing.B) {
		b.ReportAllocs()
		loop(b)
		report(b, units)
	})
}

func BenchmarkNewRelease(b *testing.B) {
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		for i := range b.N {
			r := cactus.New(resource{id: i})
			rcSink = r.Ref()
			r.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		for i := range b.N {
			r := &countedResource{1, resource{id: i}}
			countedSink = r
			r.Release()
		}
	})
	direct(b, 1, "bare", 1, func(b *testing.B) {
		for i := range b.N {
			bareSink = &resource{id: i}
		}
	})
	direct(b, 1, "cleanup", 1, func(b *testing.B) {
		c := new(cleanups)
		for i := range b.N {
			addCleanup(c, &resource{id: i})
		}
		c.wait(b, 0)
	})
}

type descriptor int

func (*descriptor) Drop() { drops++ }

type countedDescriptor struct {
	refs int32
	descriptor
}

// BenchmarkNewReleaseInt is the hand-written count's best case: the collector
// need not scan a value without pointers, but must scan any box.
func BenchmarkNewReleaseInt(b *testing.B) {
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		for i := range b.N {
			r := cactus.New(descriptor(i))
			intSink = r.Ref()
			r.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		for i := range b.N {
			r := &countedDescriptor{1, descriptor(i)}
			countedIntSink = r
			if r.refs--; r.refs == 0 {
				r.Drop()
			}
		}
	})
}

// Handles are cloned from a table, as in a program: on a single box, the loop
// would time one chain of dependent stores and nothing else.
const tableLen = 64

func BenchmarkCloneRelease(b *testing.B) {
	var handles [tableLen]cactus.Rc[resource]
	var weaks [tableLen]cactus.Weak[resource]
	var pointers [tableLen]*countedResource
	for i := range tableLen {
		handles[i] = cactus.New(resource{})
		weaks[i] = handles[i].Downgrade()
		pointers[i] = &countedResource{refs: 1}
	}
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r := handles[i%tableLen].Clone()
			r.Get().id++
			r.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r := pointers[i%tableLen]
			r.Retain()
			r.id++
			r.Release()
		}
	})
	direct(b, 1, "upgrade", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r, _ := weaks[i%tableLen].Upgrade()
			r.Get().id++
			r.Release()
		}
	})
}

type cell struct {
	next, prev cactus.Link[cell]
	id         int
}

func (*cell) Drop() { drops++ }

func join(a, b cactus.Ref[cell]) {
	a.Get().next.Set(a, b)
	b.Get().prev.Set(b, a)
}

func newRing(n int) cactus.Rc[cell] {
	first := cactus.New(cell{})
	last := first.Ref()
	for i := range n - 1 {
		c := cactus.New(cell{id: i})
		join(last, c.Ref())
		last = c.Ref()
		c.Release()
	}
	join(last, first.Ref())
	return first
}

type bareCell struct {
	next, prev *bareCell
	id         int
}

func newBareRing(n int, c *cleanups) *bareCell {
	var first, last *bareCell
	for i := range n {
		x := &bareCell{prev: last, id: i}
		if c != nil {
			addCleanup(c, x)
		}
		if last == nil {
			first = x
		} else {
			last.next = x
		}
		last = x
	}
	last.next, first.prev = first, last
	return first
}

func BenchmarkRingLife(b *testing.B) {
	for _, n := range []int{2, 100, 100_000} {
		direct(b, n, "cactus", n, func(b *testing.B) {
			drops = 0
			for range b.N {
				r := newRing(n)
				r.Release()
			}
			if drops != n*b.N {
				b.Fatalf("%d drops, want %d", drops, n*b.N)
			}
		})
		direct(b, n, "cleanup", n, func(b *testing.B) {
			c := new(cleanups)
			for range b.N {
				newBareRing(n, c)
			}
			c.wait(b, 0)
		})
		direct(b, n, "bare", n, func(b *testing.B) {
			for range b.N {
				ringSink = newBareRing(n, nil)
			}
			ringSink = nil
		})
	}
}

func BenchmarkQueue(b *testing.B) {
	const n = 1000
	direct(b, n, "cactus", 1, func(b *testing.B) {
		sentinel := newRing(n + 1)
		defer sentinel.Release()
		s := sentinel.Ref()
		b.ResetTimer()
		for i := range b.N {
			c := cactus.New(cell{id: i})
			join(s.Get().prev.Ref(), c.Ref())
			join(c.Ref(), s)
			c.Release()
			join(s, s.Get().next.Get().next.Ref())
		}
	})
	direct(b, n, "list", 1, func(b *testing.B) {
		l := list.New()
		for range n {
			l.PushBack(nil)
		}
		b.ResetTimer()
		for range b.N {
			l.PushBack(nil) // an int would cost it a second allocation
			l.Remove(l.Front())
		}
	})
}

// BenchmarkMemory reports the bytes that a node in a doubly linked ring costs
// beyond its value.
func BenchmarkMemory(b *testing.B) {
	const n = 100_000
	inUse := func(build func() (keep func())) float64 {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		keep := build()
		runtime.GC()
		runtime.ReadMemStats(&after)
		keep()
		return (float64(after.HeapAlloc) - float64(before.HeapAlloc)) / n
	}
	b.Run(named(n, "cactus"), func(b *testing.B) {
		for b.Loop() {
			linked := inUse(func() func() { r := newRing(n); return r.Release })
			plain := inUse(func() func() { r := newBareRing(n, nil); return func() { runtime.KeepAlive(r) } })
			b.ReportMetric(linked-plain, "B/node")
		}
	})
}
