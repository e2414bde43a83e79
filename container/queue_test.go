package container

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/ordered"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestEitherEndOfASliceMovesFewElements(t *testing.T) {
	const size, rounds = 1000, 10_000
	owner, filler, marked := cactus.New(0), cactus.New(1), cactus.New(2)
	defer owner.Release()
	defer filler.Release()
	defer marked.Release()
	var s Slice[int]
	pushFront, pushBack := func() { s.Insert(owner, 0, filler) }, func() { s.Append(owner, filler) }
	popFront, popBack := func() { s.Delete(owner, 0) }, func() { s.Delete(owner, s.Len()-1) }
	for name, steps := range map[string][]func(){
		"queue":          {pushBack, popFront},
		"reversed queue": {pushFront, popBack},
		"stack in front": {pushFront, popFront},
		"growing":        {pushFront},
		"near the front": {func() { s.Insert(owner, 2, filler) }, func() { s.Delete(owner, 1) }},
	} {
		for range size {
			pushBack()
		}
		// A step that moves the middle element has moved about half of them, or all.
		moved := 0
		for range rounds {
			for _, step := range steps {
				i := s.Len() / 2
				s.Set(owner, i, marked)
				slot := &s.deque.elements()[i]
				step()
				i += slices.Index(s.deque.elements()[i-1:], elementOf(marked.Ref())) - 1
				if slot != &s.deque.elements()[i] {
					moved += s.Len()
				}
				s.Set(owner, i, filler)
			}
		}
		require.Less(t, moved, 10*rounds, name)
		require.LessOrEqual(t, cap(s.deque.array), 4*s.Len(), name)
		for s.Len() > 0 {
			popFront()
		}
		require.LessOrEqual(t, cap(s.deque.array), ordered.MinRoom, name)
	}
}

func TestSteadyQueueAllocatesNothing(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug records each link")
	}
	allocs := func(size int) float64 {
		owner := cactus.New(0)
		defer owner.Release()
		var s Slice[int]
		for range size {
			s.Append(owner, owner)
		}
		return testing.AllocsPerRun(1, func() {
			for range 5000 {
				s.Append(owner, owner)
				s.Delete(owner, 0)
			}
		})
	}
	for _, size := range []int{0, 1, 2, 3, 7, 8, 9, 100, 1000} {
		// Other goroutines' allocations count too, but only the queue's recur in a fresh queue.
		require.Zero(t, min(allocs(size), allocs(size), allocs(size)), size)
	}
}

func TestRoomAtTheFrontHoldsNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	owner := cactus.New(0)
	defer owner.Release()
	var s Slice[int]
	var want []cactus.Ref[int]
	for step := range 4000 {
		switch i := random.IntN(len(want)+1) >> random.IntN(6); {
		case step%300 == 299:
			odd := func(r cactus.Ref[int]) bool { return *r.Get()%2 == 1 }
			want = slices.DeleteFunc(want, odd)
			s.DeleteFunc(owner, odd)
		case i < len(want) && random.IntN(3) <= step/500%2:
			want = slices.Delete(want, i, i+1)
			s.Delete(owner, i)
		default:
			e := cactus.New(step)
			want = slices.Insert(want, i, e.Ref())
			s.Insert(owner, i, e)
			e.Release()
		}
		require.True(t, slices.EqualFunc(want, s.deque.elements(), func(r cactus.Ref[int], e element) bool { return elementOf(r) == e }), step)
		for _, spare := range slices.Concat(s.deque.array[:s.deque.first], s.deque.array[len(s.deque.array):cap(s.deque.array)]) {
			require.True(t, spare == nil, step)
		}
	}
}
