package bench

import (
	"sync/atomic"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

type request struct {
	next arc.Link[request]
	log  arc.Link[buffer]
	buffer
}

// requests makes and drops rings of three, which link to log unless that is nil.
func requests(log arc.Arc[buffer]) func(n int) {
	return func(n int) {
		for range n {
			x, y, z := arc.New(request{}), arc.New(request{}), arc.New(request{})
			x.Get().next.Set(x, y)
			y.Get().next.Set(y, z)
			z.Get().next.Set(z, x)
			if !log.IsNil() {
				x.Get().log.Set(x, log)
			}
			z.Release()
			y.Release()
			x.Release()
		}
	}
}

func BenchmarkArcSealedRequests(b *testing.B) {
	sealed, unsealed := arc.New(buffer{}), arc.New(buffer{})
	defer sealed.Release()
	defer unsealed.Release()
	arc.Seal(sealed)
	together(b, "cactus", requests(sealed), 8)
	together(b, "apart", requests(arc.Arc[buffer]{}), 8)
	together(b, "unsealed", requests(unsealed), 8)
}

// An atomicSlice is a part of a buffer, and keeps that alive by hand.
type atomicSlice struct {
	refs   atomic.Int32
	data   []byte
	parent *atomicBuffer
}

func (a *atomicBuffer) slice(data []byte) *atomicSlice {
	a.Retain()
	s := &atomicSlice{data: data, parent: a}
	s.refs.Store(1)
	return s
}

func (s *atomicSlice) Release() {
	if s.refs.Add(-1) == 0 {
		s.parent.Release()
	}
}

var escapeSlice = func(*[]byte) {}

// BenchmarkArcSealedView has all goroutines view one buffer.
func BenchmarkArcSealedView(b *testing.B) {
	data := make([]byte, 64)
	sealed, byHand := arc.New(data), newAtomicBuffer(buffer{})
	defer sealed.Release()
	arc.Seal(sealed)
	together(b, "cactus", func(n int) {
		for range n {
			view := arc.View(sealed, data[8:])
			escapeSlice(view.Get())
			view.Release()
		}
	})
	together(b, "counted", func(n int) {
		for range n {
			view := byHand.slice(data[8:])
			escapeSlice(&view.data)
			view.Release()
		}
	})
}
