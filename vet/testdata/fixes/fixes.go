// Package fixes has a suggested fix in each function, apart from those in unfixed.go.
package fixes

import (
	"fmt"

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
