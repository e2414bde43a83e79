package vmheap

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
)

func TestSuspendDropsAFiberThatOnlyItsStackKeeps(t *testing.T) {
	s := newStack(t)
	var log []string
	withFinalizer(t, s, func() { log = append(log, "local") })
	fiber := must(s.NewInstance(Class{}))
	succeed(fiber.SetFinalizer(func(*Object) { log = append(log, "fiber") }))
	require.NoError(t, s.Suspend(fiber))
	assert.Equal(t, []string{"fiber", "local"}, log)
	assert.ErrorIs(t, s.Resume(), ErrDead)
}

func TestFinalizerResumesItsFiber(t *testing.T) {
	for _, suspendAgain := range []bool{false, true} {
		s := newStack(t)
		frames, fiber := s.heap.NewStack(), must(s.NewInstance(Class{}))
		frames.Push(fiber.Value())
		must(frames.NewArray(Class{}))
		var seen string
		succeed(frames.Suspend(fiber), fiber.SetFinalizer(func(*Object) {
			succeed(frames.Resume())
			seen = contents(frames)
			must(frames.NewHash(Class{}))
			if suspendAgain {
				succeed(frames.Suspend(fiber))
			} else {
				frames.Truncate(0)
			}
		}))
		s.Pop()
		assert.Equal(t, "[<instance> <array>]", seen)
		assert.Zero(t, s.heap.Live())
	}
}

func TestSuspendedStack(t *testing.T) {
	s := newStack(t)
	frames, fiber := s.heap.NewStack(), must(s.NewInstance(Class{}))
	dead := must(s.NewInstance(Class{})).Value()
	s.Pop()
	frames.Push(dead)
	must(frames.NewArray(Class{}))
	assert.ErrorIs(t, frames.Resume(), errNotSuspended)

	frames.Push(must(newStack(t).NewHash(Class{})).Value())
	assert.ErrorIs(t, frames.Suspend(fiber), ErrForeign)
	frames.Pop()

	require.NoError(t, frames.Suspend(fiber))
	assert.ErrorIs(t, frames.Suspend(fiber), errSuspended)
	assert.Zero(t, frames.Len())
	must(frames.NewCell(Value{}))
	require.NoError(t, frames.Resume())
	s.Pop()
	assert.Equal(t, "[<dead> <array> <cell>]", contents(frames))
	frames.Truncate(0)
}

func TestSwitchingDoesNotCostTheSizeOfTheHeap(t *testing.T) {
	steps := func(nodes int) int {
		// Only the fiber's stack keeps a long two-way list, which points back at the fiber.
		s := newStack(t)
		frames, fiber := s.heap.NewStack(), must(s.NewInstance(Class{}))
		frames.Push(fiber.Value())
		last := must(frames.NewInstance(Class{}))
		frames.Push(last.Value())
		for range nodes {
			node := must(frames.NewInstance(Class{}))
			succeed(last.SetField(0, node.Value()), node.SetField(1, last.Value()), node.SetField(2, fiber.Value()))
			frames.Replace(2, node.Value())
			last = node
		}
		succeed(frames.Suspend(fiber))
		return graph.CountSteps(func() {
			for range 100 {
				succeed(frames.Resume(), frames.Suspend(fiber))
			}
		})
	}
	assert.LessOrEqual(t, steps(5000), 2*steps(50)+100)
}
