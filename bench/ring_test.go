package bench

import (
	"container/list"
	"runtime"
	"testing"

	"github.com/cactus-rc/cactus"
)

type cell struct {
	next, prev, _ cactus.Link[cell]
	id            int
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
	next, prev, _ *bareCell
	id            int
}

var ringSink *bareCell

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
	for _, n := range []int{2, 100, 100_000, 1_000_000} {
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

// BenchmarkQueue clears both links of the node that it pops, as container/list does.
func BenchmarkQueue(b *testing.B) {
	const n = 10_000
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

			front := s.Get().next.Clone()
			f := front.Get()
			join(s, f.next.Ref())
			f.next.Set(front, nil)
			f.prev.Set(front, nil)
			front.Release()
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

// bytesEach returns the heap that build leaves in use until end, for each of n nodes.
func bytesEach(n int, build func() (end func())) float64 {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	end := build()
	runtime.GC()
	runtime.ReadMemStats(&after)
	end()
	return (float64(after.HeapAlloc) - float64(before.HeapAlloc)) / float64(n)
}

// BenchmarkMemory reports the bytes that a node in a doubly linked ring costs
// beyond its value.
func BenchmarkMemory(b *testing.B) {
	const n = 100_000
	b.Run(named(n, "cactus"), func(b *testing.B) {
		for b.Loop() {
			linked := bytesEach(n, func() func() { r := newRing(n); return r.Release })
			plain := bytesEach(n, func() func() { r := newBareRing(n, nil); return func() { runtime.KeepAlive(r) } })
			b.ReportMetric(linked-plain, "B/node")
		}
	})
}
