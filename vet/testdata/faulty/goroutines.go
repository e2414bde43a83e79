package faulty

import (
	"context"
	"sync"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func sentUnderDefer(ch chan<- arc.Arc[int]) {
	r := arc.New(1)
	defer r.Release()
	ch <- r // want `^r goes to another goroutine, but is released through r at line \d+ without waiting for it; give it a clone$`
}

type job struct{ r arc.Arc[int] }

func sentInJob(ch chan<- job, done <-chan struct{}) {
	r := arc.New(1)
	defer r.Release()
	select {
	case ch <- job{r}: // want `r goes to another goroutine`
	case <-done:
	}
}

func increment(r arc.Arc[int]) { *r.Get()++ }

func startedUnderDefer(wg *sync.WaitGroup) {
	a, b, c := arc.New(1), arc.New(2), arc.New(3)
	defer a.Release()
	defer b.Release()
	defer c.Release()
	go func() { *a.Get()++ }()   // want `a goes to another goroutine`
	go increment(b)              // want `b goes to another goroutine`
	wg.Go(func() { *c.Get()++ }) // want `c goes to another goroutine`
}

func deferredCopy() {
	r := lib.New("r")
	defer lib.Close(r)
	r.Release() // want `two copies of one handle are both released: here and by Close`
}

type shared struct {
	next    arc.Link[shared]
	current arc.Cell[int]
}

func (s *shared) Drop() { s.current.Store(nil) }

func results(ctx context.Context, s arc.Arc[shared], files *arc.Registry[string, int]) error {
	a := s.Get().current.Load()                                                            // want `a, from Load, is not released`
	b := s.Get().next.Clone()                                                              // want `b, from Clone, is not released`
	c := arc.View(s, 1)                                                                    // want `c, from View, is not released`
	d, err := files.Get(ctx, "d", func() (arc.Arc[int], error) { return arc.New(1), nil }) // want `d, from Get, is not released`
	if err != nil {
		return err
	}
	*d.Get() = *a.Get() + *c.Get() + b.StrongCount()
	s.Get().current.Swap(nil)         // want `the handle from Swap is discarded`
	s.Get().current.Store(arc.New(1)) // want `the handle from New is only read`
	return nil
}

func atomicLinks(a, b, c arc.Arc[shared]) error {
	a.Get().next.Set(b, &c.Get().next) // want `Set is given b as the owner of a link that is in a`
	b.Get().next = arc.Link[shared]{}  // want `written with =`
	err := c.Close()
	c.Get() // want `c is used after Close`
	return err
}

type unemptied struct{ current arc.Cell[int] }

func cellWithoutDrop() arc.Arc[unemptied] {
	return arc.New(unemptied{}) // want `unemptied has no Drop method to release the handle in its field current`
}

type halfEmptied struct{ first, second arc.Cell[int] }

func (h *halfEmptied) Drop() { h.first.Store(nil) }

func (h *halfEmptied) set(r arc.Arc[int]) {
	h.first.Store(r)
	h.second.Store(r) // want `kept in second, which Drop does not release`
}

func newHalfEmptied() arc.Arc[halfEmptied] { return arc.New(halfEmptied{}) }

func goroutinesForgetTheirClones(r arc.Arc[int]) {
	mine := r.Clone() // want `mine, from Clone, is not released`
	go func() { *mine.Get()++ }()
	go increment(r.Clone()) // want `the handle from Clone is only read`
}
