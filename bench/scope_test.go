package bench

// A scope beside the clones that it replaces. Each edit is a function of its own, as
// in a program, so that its deferred calls run.

import (
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

//go:noinline
func editWithHold(a, b cactus.Ref[resource]) int {
	defer cactus.Hold(a, b).Release()
	return a.Get().id + b.Get().id
}

//go:noinline
func editWithClones(a, b cactus.Ref[resource]) int {
	x, y := a.Clone(), b.Clone()
	defer x.Release()
	defer y.Release()
	return a.Get().id + b.Get().id
}

//go:noinline
func editArcsWithHold(a, b arc.Ref[buffer]) int {
	defer arc.Hold(a, b).Release()
	return a.Get().id + b.Get().id
}

//go:noinline
func editArcsWithClones(a, b arc.Ref[buffer]) int {
	x, y := a.Clone(), b.Clone()
	defer x.Release()
	defer y.Release()
	return a.Get().id + b.Get().id
}

//go:noinline
func editCountsWithHold(a, b *pooledCount) int {
	defer arc.Hold(&a.refs, &b.refs).Release()
	return a.id + b.id
}

//go:noinline
func editCountsWithRetains(a, b *pooledCount) int {
	a.refs.Retain()
	defer a.refs.Release()
	b.refs.Retain()
	defer b.refs.Release()
	return a.id + b.id
}

func timeEdits[T any](b *testing.B, x, y T, withHold, withClones func(x, y T) int) {
	loop := func(edit func(x, y T) int) func(*testing.B) {
		return func(b *testing.B) {
			for range b.N {
				edit(x, y)
			}
		}
	}
	direct(b, 1, "cactus", 1, loop(withHold))
	direct(b, 1, "clones", 1, loop(withClones))
}

func BenchmarkHold(b *testing.B) {
	x, y := cactus.New(resource{}), cactus.New(resource{})
	defer x.Release()
	defer y.Release()
	timeEdits(b, x.Ref(), y.Ref(), editWithHold, editWithClones)
}

// BenchmarkHoldOwned holds values that only links keep alive, as in a list.
func BenchmarkHoldOwned(b *testing.B) {
	owner, x, y := cactus.New(0), cactus.New(resource{}), cactus.New(resource{})
	defer owner.Release()
	cactus.Adopt(owner, x)
	cactus.Adopt(owner, y)
	first, second := x.Ref(), y.Ref()
	x.Release()
	y.Release()
	timeEdits(b, first, second, editWithHold, editWithClones)
}

func BenchmarkArcHold(b *testing.B) {
	x, y := arc.New(buffer{}), arc.New(buffer{})
	defer x.Release()
	defer y.Release()
	timeEdits(b, x.Ref(), y.Ref(), editArcsWithHold, editArcsWithClones)
}

func BenchmarkArcHoldCounts(b *testing.B) {
	x, y := new(pooledCount), new(pooledCount)
	x.refs.Init(x, nil)
	defer x.refs.Release()
	y.refs.Init(y, nil)
	defer y.refs.Release()
	timeEdits(b, x, y, editCountsWithHold, editCountsWithRetains)
}
