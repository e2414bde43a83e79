package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

// A step owns the next one.
type step struct {
	name string
	next cactus.Link[step]
}

func (s *step) Drop() { fmt.Println("drop", s.name) }

// swapNext exchanges the two steps after s.
func swapNext(s cactus.Ref[step]) {
	a := s.Get().next.Ref()
	b := a.Get().next.Ref()
	rest := b.Get().next.Ref()
	defer cactus.Hold(a, b, rest).Release() // so the Sets may come in any order
	s.Get().next.Set(s, b)
	b.Get().next.Set(b, a)
	a.Get().next.Set(a, rest)
}

// Hold keeps values alive while an edit leaves them without an owner.
func ExampleHold() {
	var first cactus.Rc[step]
	for _, name := range []string{"test", "lint", "build"} {
		s := cactus.New(step{name: name})
		s.Get().next.Set(s, first)
		first.Release()
		first = s
	}
	defer first.Release()

	swapNext(first.Ref())
	for s := first.Ref(); !s.IsNil(); s = s.Get().next.Ref() {
		fmt.Println(s.Get().name)
	}

	// Output:
	// build
	// test
	// lint
	// drop build
	// drop test
	// drop lint
}
