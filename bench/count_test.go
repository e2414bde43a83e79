package bench

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

// A pooled counts by hand, and a pooledCount is the same with an arc.Count.
type (
	pooled struct {
		refs atomic.Int32
		buffer
	}
	pooledCount struct {
		refs arc.Count[pooledCount]
		buffer
	}
)

var (
	byHandPool = sync.Pool{New: func() any { return new(pooled) }}
	countPool  = sync.Pool{New: func() any { return new(pooledCount) }}
)

func (p *pooled) Ref() { p.refs.Add(1) }

func (p *pooled) Free() {
	if n := p.refs.Add(-1); n == 0 {
		byHandPool.Put(p)
	} else if n < 0 {
		panic("freed twice")
	}
}

func (p *pooledCount) recycle() error {
	countPool.Put(p)
	return nil
}

// BenchmarkArcCountRetain has all goroutines count on one value.
func BenchmarkArcCountRetain(b *testing.B) {
	count, byHand := new(pooledCount), newAtomicBuffer(buffer{})
	count.refs.Init(count, nil)
	together(b, "cactus", func(n int) {
		for range n {
			count.refs.Retain()
			count.refs.Release()
		}
	})
	together(b, "counted", func(n int) {
		for range n {
			byHand.Retain()
			byHand.Release()
		}
	})
}

func pooledCountLives(n int) {
	for range n {
		p := countPool.Get().(*pooledCount)
		p.refs.Init(p, (*pooledCount).recycle)
		p.refs.Retain()
		p.refs.Release()
		p.refs.Release()
	}
}

func BenchmarkArcCountPooled(b *testing.B) {
	together(b, "cactus", pooledCountLives)
	together(b, "counted", func(n int) {
		for range n {
			p := byHandPool.Get().(*pooled)
			p.refs.Store(1)
			p.Ref()
			p.Free()
			p.Free()
		}
	})
}
