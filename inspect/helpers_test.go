package inspect_test

import (
	"testing"

	"github.com/cactus-rc/cactus"
)

// A named is a value whose String is its text.
type named string

func (n named) String() string { return string(n) }

// A stringer is a value whose String is any code.
type stringer func() string

func (s stringer) String() string { return s() }

// hold returns a Ref to a new value that is held until the test ends.
func hold[T any](t *testing.T, v T) cactus.Ref[T] {
	r := cactus.New(v)
	t.Cleanup(r.Release)
	return r.Ref()
}

// give returns a Ref to a new value that only owner keeps alive.
func give[T any](owner cactus.Node, v T) cactus.Ref[T] {
	r := cactus.New(v)
	defer r.Release()
	cactus.Adopt(owner, r)
	return r.Ref()
}

// chain returns the ends of a chain of the numbers from 0 to n-1.
func chain(t *testing.T, n int) (first, last cactus.Ref[int]) {
	first = hold(t, 0)
	last = first
	for i := 1; i < n; i++ {
		last = give(last, i)
	}
	return first, last
}

func dead() cactus.Ref[named] {
	r := cactus.New(named("gone"))
	defer r.Release()
	return r.Ref()
}
