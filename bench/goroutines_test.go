package bench

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

// A janitor's goroutine waits to be cancelled. Its destructor tells the benchmark.
type janitor struct{ closed chan struct{} }

func (j *janitor) run(ctx context.Context) { <-ctx.Done() }
func (j *janitor) Drop()                   { j.closed <- struct{}{} }

type janitorByHand struct {
	atomicBuffer
	janitor
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newJanitorByHand(closed chan struct{}) *janitorByHand {
	j := &janitorByHand{janitor: janitor{closed}}
	j.refs.Store(1)
	ctx, cancel := context.WithCancel(context.Background())
	j.cancel = cancel
	j.running.Go(func() { j.run(ctx) })
	return j
}

func (j *janitorByHand) Release() {
	if j.refs.Add(-1) == 0 {
		j.cancel()
		j.running.Wait()
		j.Drop()
	}
}

func BenchmarkArcGo(b *testing.B) {
	together(b, "cactus", func(n int) {
		closed := make(chan struct{}, 1)
		for range n {
			j := arc.New(janitor{closed})
			arc.Go(j, j.Get().run)
			j.Release()
			<-closed
		}
	})
	together(b, "counted", func(n int) {
		closed := make(chan struct{}, 1)
		for range n {
			newJanitorByHand(closed).Release()
			<-closed
		}
	})
}

// BenchmarkArcMapLoad reads values that also have a handle, and values that only the map keeps alive.
func BenchmarkArcMapLoad(b *testing.B) {
	var keys [64]string
	for i := range keys {
		keys[i] = fmt.Sprint("route-", i)
	}
	for _, kind := range []string{"held", "linked"} {
		b.Run(kind, func(b *testing.B) {
			owner := arc.New(arc.Map[string, buffer]{})
			defer owner.Release()
			routes, byHand := owner.Get(), map[string]*atomicBuffer{}
			var mu sync.RWMutex
			for _, k := range keys {
				h := arc.New(buffer{})
				routes.Store(owner, k, h)
				if kind == "linked" {
					h.Release()
				}
				defer h.Release()
				byHand[k] = newAtomicBuffer(buffer{})
			}
			together(b, "cactus", func(n int) {
				for i := range n {
					h, _ := routes.Load(keys[i%len(keys)])
					h.Release()
				}
			})
			together(b, "counted", func(n int) {
				for i := range n {
					mu.RLock()
					v := byHand[keys[i%len(keys)]]
					v.Retain()
					mu.RUnlock()
					v.Release()
				}
			})
		})
	}
}

// BenchmarkArcSlice has four elements that only the slice keeps alive.
func BenchmarkArcSlice(b *testing.B) {
	owner := arc.New(arc.Slice[buffer]{})
	defer owner.Release()
	s, byHand := owner.Get(), []*atomicBuffer(nil)
	var mu sync.RWMutex
	for range 4 {
		h := arc.New(buffer{})
		s.Append(owner, h)
		h.Release()
		byHand = append(byHand, newAtomicBuffer(buffer{}))
	}
	b.Run("loop", func(b *testing.B) {
		together(b, "cactus", func(n int) {
			for range n {
				for range s.All() {
				}
			}
		})
		together(b, "counted", func(n int) {
			for range n {
				mu.RLock()
				all := append(make([]*atomicBuffer, 0, 4), byHand...)
				for _, v := range all {
					v.Retain()
				}
				mu.RUnlock()
				for _, v := range all {
					v.Release()
				}
			}
		})
	})
	b.Run("rotate", func(b *testing.B) {
		together(b, "cactus", func(n int) {
			for range n {
				h, _ := s.PopFront(owner)
				s.Append(owner, h)
				h.Release()
			}
		})
	})
}
