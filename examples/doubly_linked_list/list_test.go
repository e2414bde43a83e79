package main

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// A fixture is a list of 0, 1, 2, ... that records its drops.
type fixture struct {
	List[int]
	nodes   []cactus.Ref[Node[int]] // by value
	dropped []int
}

func newFixture(t *testing.T, size int) *fixture {
	f := new(fixture)
	f.OnDrop = func(v int) { f.dropped = append(f.dropped, v) }
	for v := range size {
		f.nodes = append(f.nodes, f.PushBack(v))
	}
	t.Cleanup(f.Release)
	return f
}

// check compares the list with want, in both directions, and checks its counts.
func (f *fixture) check(t *testing.T, want ...int) {
	t.Helper()
	require.Equal(t, len(want), f.Len())
	require.Equal(t, fmt.Sprint(want), fmt.Sprint(slices.Collect(f.All())))
	require.Equal(t, len(want) == 0, f.Front().IsNil())
	n := f.Back()
	for i, v := range slices.Backward(want) {
		require.Equal(t, v, n.Get().Value)
		count := 2
		if i == 0 {
			count++ // the list's handle
		}
		require.Equal(t, count, n.StrongCount())
		n = n.Get().prev.Ref()
	}
	require.True(t, n == f.Back(), "the list is circular")
}

func TestEmptyList(t *testing.T) {
	var l List[int]
	front, back := l.PopFront(), l.PopBack()
	defer front.Release()
	defer back.Release()
	assert.True(t, front.IsNil())
	assert.True(t, back.IsNil())
	assert.Empty(t, slices.Collect(l.All()))

	n := l.PushFront(1)
	l.Release()
	assert.False(t, n.Alive(), "OnDrop is optional")
}

func TestReleaseDropsEveryNodeOnce(t *testing.T) {
	all := []int{0, 1, 2}
	for size := range len(all) + 1 {
		f := newFixture(t, size)
		f.check(t, all[:size]...)
		assert.Empty(t, f.dropped)
		f.Release()
		f.Release()
		f.check(t)
		assert.ElementsMatch(t, all[:size], f.dropped)
	}
}

func TestListBehavesLikeASlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	f := newFixture(t, 0)
	var want, dropped []int
	forget := func(i int) {
		dropped = append(dropped, want[i])
		want = slices.Delete(want, i, i+1)
	}
	pop := func(pop func() cactus.Rc[Node[int]], i int) {
		n := pop()
		defer n.Release()
		require.Equal(t, want[i], n.Get().Value)
		require.Equal(t, 1, n.StrongCount())
		require.Empty(t, f.dropped)
		forget(i)
	}
	for range 3000 {
		v := len(f.nodes)
		switch op := rng.IntN(5); {
		case op == 0 || len(want) == 0 && v%2 == 0:
			f.nodes, want = append(f.nodes, f.PushFront(v)), slices.Insert(want, 0, v)
		case op == 1 || len(want) == 0:
			f.nodes, want = append(f.nodes, f.PushBack(v)), append(want, v)
		case op == 2:
			pop(f.PopFront, 0)
		case op == 3:
			pop(f.PopBack, len(want)-1)
		default:
			i := rng.IntN(len(want))
			require.NoError(t, f.Remove(f.nodes[want[i]]))
			forget(i)
		}
		f.check(t, want...)
		require.Equal(t, dropped, f.dropped)
		dropped, f.dropped = nil, nil
	}
}

func TestRemoveRefusesWhatIsNotInTheList(t *testing.T) {
	f, other := newFixture(t, 3), newFixture(t, 1)
	held := f.nodes[1].Clone()
	defer held.Release()
	require.NoError(t, f.Remove(f.nodes[0]))
	require.NoError(t, f.Remove(f.nodes[1]))

	for name, n := range map[string]cactus.Ref[Node[int]]{
		"nil":                 {},
		"removed and dropped": f.nodes[0],
		"removed and held":    f.nodes[1],
		"in another list":     other.nodes[0],
	} {
		assert.ErrorIs(t, f.Remove(n), ErrNotInList, name)
	}
	f.check(t, 2)
	other.check(t, 0)
	assert.Equal(t, []int{0}, f.dropped)
}

func TestHeldNodeOutlivesItsList(t *testing.T) {
	f := newFixture(t, 3)
	held := f.nodes[1].Clone()
	f.Release()
	f.PushBack(7)
	assert.ErrorIs(t, f.Remove(held.Ref()), ErrNotInList)
	assert.Empty(t, f.dropped)

	held.Release()
	assert.ElementsMatch(t, []int{0, 1, 2}, f.dropped)
	f.check(t, 7)
}

func TestRemovingAnyNodesAtAnyStepOfALoop(t *testing.T) {
	const size = 4
	for step := range size {
		for doomed := range 1 << size {
			f := newFixture(t, size)
			var removed, left, wantSeen, seen []int
			for v := range size {
				if doomed>>v&1 == 1 {
					removed = append(removed, v)
				} else {
					left = append(left, v)
				}
				if v <= step || slices.Contains(left, v) {
					wantSeen = append(wantSeen, v)
				}
			}
			for v := range f.All() {
				if seen = append(seen, v); v == step {
					for _, r := range removed {
						require.NoError(t, f.Remove(f.nodes[r]))
					}
				}
			}
			require.Equal(t, wantSeen, seen, "removing %v at %d", removed, step)
			require.Equal(t, removed, f.dropped)
			f.check(t, left...)
		}
	}
}

func TestReleaseEndsALoop(t *testing.T) {
	f := newFixture(t, 3)
	var seen []int
	for v := range f.All() {
		seen = append(seen, v)
		f.Release()
	}
	assert.Equal(t, []int{0}, seen)
	assert.Len(t, f.dropped, 3)
}

func TestLoopsMayOverlapAndStopEarly(t *testing.T) {
	f := newFixture(t, 4)
	next, stop := iter.Pull(f.All())
	next()
	for v := range f.All() {
		if v == 2 {
			break
		}
		require.NoError(t, f.Remove(f.nodes[v]))
	}
	v, _ := next()
	assert.Equal(t, 2, v)
	stop()
	assert.Empty(t, f.cursors)
}

func TestOnDropMayUseTheList(t *testing.T) {
	f := newFixture(t, 0)
	f.OnDrop = func(v int) {
		if v < 10 {
			f.PushBack(v + 10)
		}
	}
	first := f.PushBack(1)
	f.PushBack(2)
	require.NoError(t, f.Remove(first))
	f.check(t, 2, 11)
	f.Release()
	f.check(t, 12)
}
