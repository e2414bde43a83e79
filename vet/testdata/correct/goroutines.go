package correct

import (
	"context"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

func sendsItsOwn(ch chan<- arc.Arc[int]) {
	r := arc.New(1)
	defer r.Release()
	ch <- r.Clone()
	mine := r.Clone()
	go func() {
		defer mine.Release()
		*mine.Get()++
	}()
	go func(r arc.Arc[int]) { r.Release() }(r.Clone())
	ch <- r.Take()
}

func waits(ch chan<- arc.Arc[int], done <-chan struct{}) {
	r := arc.New(1)
	defer r.Release()
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() { r.Get() })
	}
	wg.Wait()
	ch <- r
	<-done
}

func waitsAtExit() {
	r := arc.New(1)
	defer r.Release()
	var wg sync.WaitGroup
	defer wg.Wait()
	wg.Go(func() { r.Get() })
}

func waitsInAnotherDefer(done chan struct{}) {
	r := arc.New(1)
	go func() {
		defer close(done)
		r.Get()
	}()
	defer func() {
		<-done
		r.Release()
	}()
}

func releasesUnlessSent(ctx context.Context, ch chan<- arc.Arc[int]) {
	r := arc.New(1)
	select {
	case ch <- r:
	case <-ctx.Done():
		r.Release()
	}
}

type store struct {
	next    arc.Link[store]
	current arc.Cell[int]
}

func (s *store) Close() error {
	last := s.current.Swap(nil)
	return last.Close()
}

func (s *store) increment() {
	for {
		old := s.current.Load()
		if old.IsNil() {
			return
		}
		next := arc.New(*old.Get() + 1)
		swapped := s.current.CompareAndSwap(old, next)
		old.Release()
		next.Release()
		if swapped {
			return
		}
	}
}

func usesArc(ctx context.Context, stores *arc.Registry[string, store]) error {
	s, err := stores.Get(ctx, "s", func() (arc.Arc[store], error) { return arc.NewCloser(store{}), nil })
	if err != nil {
		return err
	}
	s.Get().next.Set(s, s)
	s.Get().next.Get().next.Set(&s.Get().next, s.Get().next.Ref())
	return s.Close()
}

func collectsInAnotherLoop(n int) (sum int) {
	r := arc.New(1)
	defer r.Release()
	results := make(chan int)
	for range n {
		go func() { results <- *r.Get() }()
	}
	for range n {
		sum += <-results
	}
	return sum
}

func runsForever() {
	r := arc.New(1)
	go func() {
		for {
			r.Get()
		}
	}()
}

type server struct{ config arc.Cell[int] }

func (s *server) set(r arc.Arc[int]) { s.config.Store(r) }

func (s *server) Close() { s.set(arc.Arc[int]{}) }
