// Package fixes has a suggested fix in each function, apart from those in unfixed.go.
package fixes

import (
	"fmt"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func deferred() string {
	r := lib.New("r") // want `not released`
	return r.Get().Name
}

func deferredAfterCheck() error {
	r, err := lib.Open("r") // want `not released`
	if err != nil {
		return err
	}
	fmt.Println(lib.Name(r))
	return nil
}

func deferredInBranch(w lib.Weak) string {
	if r, ok := w.Upgrade(); ok { // want `not released`
		return r.Get().Name
	}
	return ""
}

func deferredAndReleased(bad bool) int {
	var r = lib.New("r") /* a comment stays where it is */ // want `not released`
	r.Get().N++
	if bad {
		return r.Get().N
	}
	r.Release()
	return 0
}

func linked(a lib.Handle) {
	next := lib.New("next") // want `not released`
	a.Get().Prev.Set(a, next)
}

func cloned() lib.Handle {
	r := lib.New("r")
	defer r.Release()
	return r // want `returned`
}

type queue struct {
	n     int
	next  arc.Link[queue]
	items arc.Slice[queue]
	named arc.Map[string, queue]
}

func popped() int {
	q := arc.New(queue{})
	defer q.Release()
	q.Get().items.Append(q, q)
	h, ok := q.Get().items.PopFront(q) // want `not released`
	if !ok {
		return 0
	}
	return h.Get().n
}

func loadedOrTried(load bool) int {
	q := arc.New(queue{})
	defer q.Release()
	q.Get().next.Set(q, q)
	if load {
		q.Get().named.Store(q, "q", q)
	}
	if h, ok := q.Get().named.Load("q"); ok { // want `not released`
		return h.Get().n
	}
	if h, ok := q.Get().next.TryClone(); ok { // want `not released`
		return h.Get().n
	}
	return 0
}
