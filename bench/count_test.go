package bench

import (
	"context"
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

func (p *pooledCount) recycleContext(context.Context) error {
	countPool.Put(p)
	return nil
}

// BenchmarkArcCountContext sets InitContext and CloseContext beside Init and Close.
func BenchmarkArcCountContext(b *testing.B) {
	ctx := b.Context()
	together(b, "cactus", func(n int) {
		for range n {
			p := countPool.Get().(*pooledCount)
			p.refs.InitContext(p, (*pooledCount).recycleContext)
			_ = p.refs.CloseContext(ctx)
		}
	})
	together(b, "plain", func(n int) {
		for range n {
			p := countPool.Get().(*pooledCount)
			p.refs.Init(p, (*pooledCount).recycle)
			_ = p.refs.Close()
		}
	})
}

type linkedCount struct {
	refs arc.Count[linkedCount]
	next arc.Link[*linkedCount]
}

type linkedByHand struct {
	refs atomic.Int32
	next *linkedByHand
}

var escapeLinked = func(*linkedByHand) {}

func (l *linkedByHand) release() {
	if l.refs.Add(-1) == 0 && l.next != nil {
		l.next.release()
	}
}

// BenchmarkArcCountFirstLink is the life of two counted values, one of which owns the
// other. Its peers are the same with two Arcs, and by hand.
func BenchmarkArcCountFirstLink(b *testing.B) {
	together(b, "cactus", func(n int) {
		for range n {
			x, y := new(linkedCount), new(linkedCount)
			x.refs.Init(x, nil)
			y.refs.Init(y, nil)
			x.next.Set(&x.refs, &y.refs)
			y.refs.Release()
			x.refs.Release()
		}
	})
	together(b, "counted", func(n int) {
		for range n {
			x, y := new(linkedByHand), new(linkedByHand)
			x.refs.Store(1)
			y.refs.Store(1)
			y.refs.Add(1)
			x.next = y
			escapeLinked(x)
			y.release()
			x.release()
		}
	})
	together(b, "arc", func(n int) {
		for range n {
			x, y := arc.New(arcPeer{}), arc.New(arcPeer{})
			x.Get().peer.Set(x, y)
			y.Release()
			x.Release()
		}
	})
}
