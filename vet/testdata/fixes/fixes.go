// Package fixes has a suggested fix for each finding, apart from those in unfixed.go.
package fixes

import (
	"fmt"

	"github.com/cactus-rc/cactus"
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
	fmt.Println(r.Get().Name)
	return nil
}

func releasedOnFailure(check func() error) (lib.Handle, error) {
	r := lib.New("r") // want `not released`
	if err := check(); err != nil {
		return lib.Handle{}, err
	}
	return r, nil
}

func releasedInLoop(ws []lib.Weak) {
	for _, w := range ws {
		if r, ok := w.Upgrade(); ok { // want `not released`
			if r.Get().N == 0 {
				continue
			}
			r.Get().N--
		}
	}
}

func deferredInBranch(w lib.Weak) string {
	if r, ok := w.Upgrade(); ok { // want `not released`
		return r.Get().Name
	}
	return ""
}

func overwritten(head lib.Handle) {
	r := cactus.New(1)
	r = cactus.New(2) // want `overwritten`
	r.Release()

	cur := head.Clone()
	for !cur.IsNil() {
		cur = cur.Get().Next.Clone() // want `overwritten`
	}
}

func discarded() {
	r := lib.New("r")
	r.Take() // want `discarded`
}

func temporaries(a, b lib.Handle) {
	a.Get().Next.Set(a, b.Clone())   // want `only read`
	a.Get().Prev.Set(a, lib.New("")) // want `only read`
	cactus.Adopt(a, lib.New(""))     // want `only read`
}

func taken() lib.Handle {
	r := lib.New("r")
	defer r.Release()
	return r // want `returned`
}

func cloned() {
	a := lib.New("a")
	b := a
	a.Release()
	b.Release() // want `two copies`
}

func links(a, b, c lib.Handle) {
	a.Get().Next = b.Get().Next            // want `written with =`
	a.Get().Prev = cactus.Link[lib.Node]{} // want `written with =`
	b.Get().Next.Set(a, c)                 // want `as the owner`
}

type registry[T any] struct {
	name  string
	first cactus.Rc[T]
	rest  struct{ byName map[string]cactus.Weak[T] }
}

func dropped() (cactus.Rc[registry[int]], cactus.Rc[registry[string]]) {
	return cactus.New(registry[int]{}), cactus.New(registry[string]{}) // want `no Drop` `no Drop`
}
